package io.tierwise.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.security.auth.module.UnixSystem;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.openqa.selenium.By;
import org.openqa.selenium.OutputType;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;
import org.openqa.selenium.logging.LogEntry;

/** Headless Chromium, from the PATH, which can reach nothing but loopback. */
final class Browser implements AutoCloseable {
  final ChromeDriver driver;

  Browser(Path profile) {
    ChromeOptions options = new ChromeOptions().setBinary(onPath("chromium"));
    options.addArguments(
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-dev-shm-usage",
        "--no-proxy-server",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
        "--user-data-dir=" + profile,
        "--window-size=1280,1500");
    if (new UnixSystem().getUid() == 0) {
      // Chromium does not start as root without it.
      options.addArguments("--no-sandbox");
    }
    // The test's own authority is not in the browser's store.
    options.setAcceptInsecureCerts(true);
    options.setCapability("goog:loggingPrefs", Map.of("browser", "WARNING"));
    driver =
        new ChromeDriver(
            new ChromeDriverService.Builder().usingDriverExecutable(onPath("chromedriver")).build(),
            options);
  }

  /** The visible text of each match, read in one step, since the page changes as it polls. */
  List<String> texts(String selector) {
    Object texts =
        driver.executeScript(
            "return [...document.querySelectorAll(arguments[0])].filter(e =>"
                + " e.checkVisibility()).map(e => e.innerText)",
            selector);
    return ((List<?>) texts).stream().map(String::valueOf).toList();
  }

  void awaitText(String selector, String regex) {
    Run.eventually()
        .pollInterval(Duration.ofMillis(300))
        .untilAsserted(
            () ->
                assertThat(String.join("\n", texts(selector)))
                    .as("%s", texts("#problem"))
                    .containsPattern(regex));
  }

  void type(String selector, String text) {
    driver.findElement(By.cssSelector(selector)).sendKeys(text);
  }

  /** Errors of scripts, loads that failed and whatever the page's security policy blocked. */
  List<String> complaints() {
    return driver.manage().logs().get("browser").getAll().stream()
        .map(LogEntry::getMessage)
        .toList();
  }

  /** Leaves a picture under e2e/target/screenshots for people to look at. */
  void screenshot(String name) throws IOException {
    Path folder = Files.createDirectories(Sandbox.ROOT.resolve("e2e/target/screenshots"));
    Files.write(folder.resolve(name + ".png"), driver.getScreenshotAs(OutputType.BYTES));
  }

  @Override
  public void close() {
    driver.quit();
  }

  private static File onPath(String program) {
    return Stream.of(System.getenv("PATH").split(File.pathSeparator, -1))
        .map(folder -> new File(folder, program))
        .filter(File::canExecute)
        .findFirst()
        .orElseThrow(
            () ->
                new AssertionError(
                    program + " is not on the PATH; Debian has it in chromium-driver"));
  }
}
