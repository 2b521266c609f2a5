package rollcall.it;

import java.io.IOException;
import java.lang.reflect.Constructor;
import java.lang.reflect.Method;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.InvocationInterceptor;
import org.junit.jupiter.api.extension.ReflectiveInvocationContext;
import rollcall.lab.LabDaemon;
import rollcall.lab.NamespaceLab;

/** Runs each test in a JVM of its own, in an empty folder on a machine with only a loopback. */
public final class IsolatedJvmExtension implements InvocationInterceptor {
  @Override
  public void interceptTestMethod(
      Invocation<Void> invocation,
      ReflectiveInvocationContext<Method> test,
      ExtensionContext context)
      throws IOException {
    invocation.skip();
    RealNetwork.assumeLab(context);
    try (NamespaceLab lab = NamespaceLab.open()) {
      lab.machine("alone")
          .run(
              Stream.concat(
                      LabDaemon.javaCommand(IsolatedJvmExtension.class.getName()).stream(),
                      Stream.of(test.getTargetClass().getName(), test.getExecutable().getName()))
                  .toArray(String[]::new))
          .orFail();
    }
  }

  /** Takes the class and the method. */
  public static void main(String[] arguments) throws ReflectiveOperationException {
    Constructor<?> constructor = Class.forName(arguments[0]).getDeclaredConstructor();
    Method test = constructor.getDeclaringClass().getDeclaredMethod(arguments[1]);
    constructor.setAccessible(true);
    test.setAccessible(true);
    test.invoke(constructor.newInstance());
    System.exit(0);
  }
}
