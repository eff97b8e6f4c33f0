package io.tierwise.actors.protocol;

import static java.util.Objects.requireNonNull;

import akka.actor.typed.ActorRef;
import akka.actor.typed.internal.adapter.ActorRefAdapter;
import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.Serializer;
import com.esotericsoftware.kryo.io.ByteBufferInput;
import com.esotericsoftware.kryo.io.ByteBufferOutput;
import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import com.esotericsoftware.kryo.util.Pool;
import io.tierwise.environments.experiment.Result;
import io.tierwise.environments.job.TraceRef;
import io.tierwise.learners.algorithms.Gradient;
import io.tierwise.learners.algorithms.LearnerState;
import io.tierwise.learners.network.NetworkState;
import io.tierwise.policies.guard.GuardEstimate;
import io.tierwise.policies.net.DenseShape;
import io.tierwise.policies.task.TaskSpec;
import io.tierwise.replay.EpisodeReport;
import io.tierwise.replay.ExperienceBatch;
import io.tierwise.replay.ExperienceReport;
import io.tierwise.replay.Rollout;
import io.tierwise.replay.RolloutReport;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Kryo for {@link Wire} messages. It reads and writes registered classes only. Called from any
 * thread.
 */
public final class Codec {
  /**
   * Nodes work together only if theirs is the same. It rises with any change to a message, to a
   * job's keys or to what a policy's inputs mean. Releases that did not exchange it count as 1.
   */
  public static final int PROTOCOL = 5;

  /** The largest message holds five copies of a network of 100,000 parameters: 2 MB. */
  public static final int LIMIT_BYTES = 2 << 20;

  /** How actors are known to the other end. */
  public interface Names {
    String of(ActorRef<?> actor);

    ActorRef<?> actor(String name);
  }

  /** Each class's number on the wire, which is never changed or used again. */
  static final Map<Integer, Class<?>> CLASSES =
      Map.ofEntries(
          Map.entry(20, ActorRefAdapter.class),
          Map.entry(21, ExperienceReport.class),
          Map.entry(22, DenseShape.class),
          Map.entry(23, byte[].class),
          Map.entry(24, float[].class),
          Map.entry(25, float[][].class),
          Map.entry(26, Wire.Assign.class),
          Map.entry(27, Wire.Heartbeat.class),
          Map.entry(28, Wire.Report.class),
          Map.entry(29, Wire.Abandon.class),
          Map.entry(30, Wire.Credit.class),
          Map.entry(31, Wire.NewWeights.class),
          Map.entry(32, Wire.Fetch.class),
          Map.entry(33, Wire.Chunk.class),
          Map.entry(34, Wire.Dismiss.class),
          Map.entry(35, Wire.Keep.class),
          Map.entry(36, Wire.Measured.class),
          Map.entry(37, Result.class),
          Map.entry(38, Wire.Order.class),
          Map.entry(39, Wire.Ask.class),
          Map.entry(40, Wire.Answer.class),
          Map.entry(41, int[].class),
          Map.entry(42, boolean[].class),
          Map.entry(43, Rollout.class),
          Map.entry(44, Rollout[].class),
          Map.entry(45, RolloutReport.class),
          Map.entry(46, Gradient.class),
          Map.entry(47, Gradient[].class),
          Map.entry(48, TaskSpec.class),
          Map.entry(49, Wire.Gradients.class),
          Map.entry(50, Wire.Stage.class),
          Map.entry(51, Wire.Busy.class),
          Map.entry(52, Wire.Wake.class),
          Map.entry(53, NetworkState.class),
          Map.entry(54, NetworkState[].class),
          Map.entry(55, LearnerState.class),
          Map.entry(56, Wire.Open.class),
          Map.entry(57, Wire.Train.class),
          Map.entry(58, Wire.Trained.class),
          Map.entry(59, Wire.Failed.class),
          Map.entry(60, Wire.Forgotten.class),
          Map.entry(61, Wire.Trial.class),
          Map.entry(62, TraceRef.class),
          Map.entry(63, TraceRef[].class),
          Map.entry(64, GuardEstimate.class),
          Map.entry(65, Wire.Estimated.class),
          Map.entry(67, Wire.Lacking.class),
          Map.entry(68, Wire.NodeNews.class),
          Map.entry(69, EpisodeReport.class));

  private static final Pool<Codec> CODECS =
      new Pool<>(true, false, 16) {
        @Override
        protected Codec create() {
          return new Codec();
        }
      };

  private static final Pool<ByteBuffer> SCRATCH =
      new Pool<>(true, false, 4) {
        @Override
        protected ByteBuffer create() {
          return ByteBuffer.allocate(LIMIT_BYTES);
        }
      };

  private final Kryo kryo = new Kryo();
  private @Nullable Names names;

  private Codec() {
    kryo.setRegistrationRequired(true);
    Map<Class<?>, Serializer<?>> own =
        Map.of(
            ActorRefAdapter.class, new Refs(),
            ExperienceReport.class, new Reports(),
            DenseShape.class, new Shapes());
    CLASSES.forEach(
        (id, type) ->
            kryo.register(
                type, own.containsKey(type) ? own.get(type) : kryo.getDefaultSerializer(type), id));
  }

  /** What to tell an operator of a node with another protocol. */
  public static String mismatch(int theirs) {
    return "it runs %s release of Tierwise (protocol %d, and this node has %d); all nodes of a cluster must run the same"
        .formatted(theirs < PROTOCOL ? "an earlier" : "a later", theirs, PROTOCOL);
  }

  public static void write(Object message, ByteBuffer buffer, Names names) {
    ByteBufferOutput out = new ByteBufferOutput(buffer.slice());
    with(
        names,
        kryo -> {
          kryo.writeClassAndObject(out, message);
          return buffer.position(buffer.position() + out.position());
        });
  }

  public static byte[] bytes(Object message, Names names) {
    ByteBuffer buffer = SCRATCH.obtain().clear();
    try {
      write(message, buffer, names);
      byte[] bytes = new byte[buffer.position()];
      buffer.get(0, bytes);
      return bytes;
    } finally {
      SCRATCH.free(buffer);
    }
  }

  public static Object read(ByteBuffer buffer, Names names) {
    return with(names, kryo -> kryo.readClassAndObject(new ByteBufferInput(buffer.slice())));
  }

  private static Object with(Names names, Function<Kryo, Object> work) {
    Codec codec = CODECS.obtain();
    try {
      codec.names = names;
      return work.apply(codec.kryo);
    } finally {
      codec.names = null;
      CODECS.free(codec);
    }
  }

  private final class Refs extends Serializer<ActorRef<?>> {
    @Override
    public void write(Kryo kryo, Output out, ActorRef<?> ref) {
      out.writeString(requireNonNull(names).of(ref));
    }

    @Override
    public ActorRef<?> read(Kryo kryo, Input in, Class<? extends ActorRef<?>> type) {
      return requireNonNull(names).actor(in.readString());
    }
  }

  private static final class Shapes extends Serializer<DenseShape> {
    @Override
    public void write(Kryo kryo, Output out, DenseShape shape) {
      out.writeInt(shape.inputs());
      kryo.writeObject(out, shape.hidden().stream().mapToInt(Integer::intValue).toArray());
      out.writeInt(shape.outputs());
    }

    @Override
    public DenseShape read(Kryo kryo, Input in, Class<? extends DenseShape> type) {
      return new DenseShape(
          in.readInt(),
          Arrays.stream(kryo.readObject(in, int[].class)).boxed().toList(),
          in.readInt());
    }
  }

  private static final class Reports extends Serializer<ExperienceReport> {
    @Override
    public void write(Kryo kryo, Output out, ExperienceReport report) {
      out.writeInt(report.requests());
      ByteBuffer whole = ((ByteBufferOutput) out).getByteBuffer();
      int from = out.position() + Integer.BYTES;
      ByteBuffer batches = whole.slice(from, whole.limit() - from);
      report.agents().forEach(batch -> batch.writeTo(batches));
      out.writeInt(batches.position());
      out.setPosition(from + batches.position());
    }

    @Override
    public ExperienceReport read(Kryo kryo, Input in, Class<? extends ExperienceReport> type) {
      int requests = in.readInt();
      int length = in.readInt();
      ByteBuffer buffer = ((ByteBufferInput) in).getByteBuffer().slice(in.position(), length);
      in.setPosition(in.position() + length);
      List<ExperienceBatch> agents = new ArrayList<>();
      while (buffer.hasRemaining()) {
        agents.add(ExperienceBatch.readFrom(buffer));
      }
      return new ExperienceReport(requests, agents);
    }
  }
}
