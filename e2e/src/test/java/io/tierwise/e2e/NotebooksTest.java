package io.tierwise.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Tag("slow")
class NotebooksTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  @ParameterizedTest
  @CsvSource({"compare-policies, 2", "train-on-a-cluster, 1", "papers, 4"})
  void runsOnSmallInputsAndDrawsItsFigures(String name, int figures) throws IOException {
    sandbox.set("TIERWISE_QUICK", "1");
    sandbox.set("PYTHONDONTWRITEBYTECODE", "1");
    // Debian's kernel starts whichever Python comes first.
    sandbox.set("PATH", "/usr/bin:" + System.getenv("PATH"));
    for (String variable : List.of("IPYTHONDIR", "JUPYTER_RUNTIME_DIR", "MPLCONFIGDIR")) {
      sandbox.set(variable, sandbox.file(variable).toString());
    }
    Path notebook = Sandbox.ROOT.resolve("notebooks/" + name + ".ipynb");
    JsonNode executed =
        sandbox
            .tool("jupyter-nbconvert", "--to=notebook", "--execute", "--stdout", notebook)
            .succeeded()
            .json();
    assertThat(executed.findValues("image/png")).hasSize(figures);
  }
}
