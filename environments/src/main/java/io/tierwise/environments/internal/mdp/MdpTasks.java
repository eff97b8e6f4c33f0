package io.tierwise.environments.internal.mdp;

import io.tierwise.environments.internal.task.Presentation;
import io.tierwise.environments.internal.task.TaskDefinition;
import io.tierwise.environments.internal.task.UserTasks;
import io.tierwise.environments.mdp.MdpTask;
import io.tierwise.storage.input.BadInputException;
import java.util.List;
import java.util.Map;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;
import java.util.Set;
import java.util.TreeMap;

/** Finds the {@link MdpTask}s on the class path. */
public final class MdpTasks implements UserTasks {
  @Override
  public List<TaskDefinition> load(Set<String> taken) {
    Map<String, TaskDefinition> tasks = new TreeMap<>();
    try {
      for (MdpTask task : ServiceLoader.load(MdpTask.class, MdpTask.class.getClassLoader())) {
        var code = new UserCode(task);
        if (taken.contains(code.name())
            || tasks.put(code.name(), new MdpDefinition(code)) != null) {
          throw new BadInputException(
              "TIERWISE_CLASSPATH: "
                  + task.getClass().getName()
                  + ": the name '"
                  + code.name()
                  + "' is taken");
        }
      }
    } catch (ServiceConfigurationError | LinkageError e) {
      throw new BadInputException("TIERWISE_CLASSPATH: " + e.getMessage(), e);
    }
    return List.copyOf(tasks.values());
  }

  @Override
  public Presentation presentation() {
    return MdpFindings.PRESENTATION;
  }
}
