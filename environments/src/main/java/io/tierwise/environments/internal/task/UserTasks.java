package io.tierwise.environments.internal.task;

import java.util.List;
import java.util.Set;

/** The tasks of users' jars. {@link Tasks} finds it through {@code ServiceLoader}. */
public interface UserTasks {
  /** Refuses one that cannot be loaded, or whose name is taken. */
  List<TaskDefinition> load(Set<String> taken);

  /** That of them all, so that a node without a task's jar can show its jobs. */
  Presentation presentation();
}
