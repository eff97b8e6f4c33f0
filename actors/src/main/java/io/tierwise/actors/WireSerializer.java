package io.tierwise.actors;

import akka.actor.ExtendedActorSystem;
import akka.actor.typed.ActorRef;
import akka.actor.typed.ActorRefResolver;
import akka.actor.typed.internal.adapter.ActorRefAdapter;
import akka.actor.typed.javadsl.Adapter;
import akka.serialization.ByteBufferSerializer;
import akka.serialization.JSerializer;
import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.Serializer;
import com.esotericsoftware.kryo.io.ByteBufferInput;
import com.esotericsoftware.kryo.io.ByteBufferOutput;
import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import com.esotericsoftware.kryo.util.Pool;
import io.tierwise.actors.internal.wire.Wire;
import io.tierwise.environments.job.TraceRef;
import io.tierwise.environments.tiering.Result;
import io.tierwise.learners.Gradient;
import io.tierwise.learners.LearnerState;
import io.tierwise.learners.NetworkState;
import io.tierwise.policies.auto.Estimate;
import io.tierwise.policies.net.DenseShape;
import io.tierwise.policies.task.TaskSpec;
import io.tierwise.replay.ExperienceBatch;
import io.tierwise.replay.ExperienceReport;
import io.tierwise.replay.Rollout;
import io.tierwise.replay.RolloutReport;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Kryo for {@link Wire} messages. It reads and writes registered classes only. Called from any
 * thread.
 */
public final class WireSerializer extends JSerializer implements ByteBufferSerializer {
  /** A class's position is its number on the wire, so this list is closed. */
  private static final List<Class<?>> CLASSES =
      List.of(
          byte[].class,
          float[].class,
          float[][].class,
          Wire.Assign.class,
          Wire.Heartbeat.class,
          Wire.Report.class,
          Wire.Abandon.class,
          Wire.Credit.class,
          Wire.NewWeights.class,
          Wire.Fetch.class,
          Wire.Chunk.class,
          Wire.Dismiss.class,
          Wire.Keep.class,
          Wire.Measured.class,
          Result.class,
          Wire.Order.class,
          Wire.Ask.class,
          Wire.Answer.class,
          int[].class,
          boolean[].class,
          Rollout.class,
          Rollout[].class,
          RolloutReport.class,
          Gradient.class,
          Gradient[].class,
          TaskSpec.class,
          Wire.Gradients.class,
          Wire.Stage.class,
          Wire.Busy.class,
          Wire.Wake.class,
          NetworkState.class,
          NetworkState[].class,
          LearnerState.class,
          Wire.Open.class,
          Wire.Teach.class,
          Wire.Trained.class,
          Wire.Failed.class,
          Wire.Forgotten.class,
          Wire.Trial.class,
          TraceRef.class,
          TraceRef[].class);

  /** Numbered after all the others. New ones go at the end. */
  private static final List<Class<?>> LATER_CLASSES =
      List.of(Estimate.class, Wire.Estimated.class, Wire.VolumeNews.class, Wire.Lacking.class);

  private final Pool<Kryo> pool;
  private final Pool<ByteBuffer> scratch;

  public WireSerializer(ExtendedActorSystem system) {
    int frameBytes =
        system
            .settings()
            .config()
            .getBytes("akka.remote.artery.advanced.maximum-frame-size")
            .intValue();
    scratch =
        new Pool<>(true, false, 4) {
          @Override
          protected ByteBuffer create() {
            return ByteBuffer.allocate(frameBytes);
          }
        };
    pool =
        new Pool<>(true, false, 16) {
          @Override
          protected Kryo create() {
            Kryo kryo = new Kryo();
            kryo.setRegistrationRequired(true);
            kryo.register(
                ActorRefAdapter.class, new Refs(ActorRefResolver.get(Adapter.toTyped(system))));
            kryo.register(ExperienceReport.class, new Reports());
            CLASSES.forEach(kryo::register);
            kryo.register(DenseShape.class, new Shapes());
            LATER_CLASSES.forEach(kryo::register);
            return kryo;
          }
        };
  }

  @Override
  public int identifier() {
    return 7420;
  }

  @Override
  public boolean includeManifest() {
    return false;
  }

  /** Artery gives its own buffer, so a report is copied once on either side. */
  @Override
  public void toBinary(Object message, ByteBuffer buffer) {
    Kryo kryo = pool.obtain();
    try {
      ByteBufferOutput out = new ByteBufferOutput(buffer.slice());
      kryo.writeClassAndObject(out, message);
      buffer.position(buffer.position() + out.position());
    } finally {
      pool.free(kryo);
    }
  }

  @Override
  public Object fromBinary(ByteBuffer buffer, String manifest) {
    Kryo kryo = pool.obtain();
    try {
      return kryo.readClassAndObject(new ByteBufferInput(buffer.slice()));
    } finally {
      pool.free(kryo);
    }
  }

  /** For a message inside one of Akka's own, such as sharding's envelope. */
  @Override
  public byte[] toBinary(Object message) {
    ByteBuffer buffer = scratch.obtain().clear();
    try {
      toBinary(message, buffer);
      byte[] bytes = new byte[buffer.position()];
      buffer.get(0, bytes);
      return bytes;
    } finally {
      scratch.free(buffer);
    }
  }

  @Override
  public Object fromBinaryJava(byte[] bytes, Class<?> manifest) {
    return fromBinary(ByteBuffer.wrap(bytes), "");
  }

  private static final class Refs extends Serializer<ActorRef<?>> {
    private final ActorRefResolver resolver;

    Refs(ActorRefResolver resolver) {
      this.resolver = resolver;
    }

    @Override
    public void write(Kryo kryo, Output out, ActorRef<?> ref) {
      out.writeString(resolver.toSerializationFormat(ref));
    }

    @Override
    public ActorRef<?> read(Kryo kryo, Input in, Class<? extends ActorRef<?>> type) {
      return resolver.resolveActorRef(in.readString());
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
      int length = report.agents().stream().mapToInt(ExperienceBatch::byteSize).sum();
      out.writeInt(report.requests());
      out.writeInt(length);
      ByteBuffer batches = part(((ByteBufferOutput) out).getByteBuffer(), out.position(), length);
      report.agents().forEach(batch -> batch.writeTo(batches));
      out.setPosition(out.position() + length);
    }

    @Override
    public ExperienceReport read(Kryo kryo, Input in, Class<? extends ExperienceReport> type) {
      int requests = in.readInt();
      int length = in.readInt();
      ByteBuffer buffer = part(((ByteBufferInput) in).getByteBuffer(), in.position(), length);
      in.setPosition(in.position() + length);
      List<ExperienceBatch> agents = new ArrayList<>();
      while (buffer.hasRemaining()) {
        agents.add(ExperienceBatch.readFrom(buffer));
      }
      return new ExperienceReport(requests, agents);
    }

    /** In the byte order of the usual processors, which can then copy floats in bulk. */
    private static ByteBuffer part(ByteBuffer whole, int from, int length) {
      return whole.slice(from, length).order(ByteOrder.LITTLE_ENDIAN);
    }
  }
}
