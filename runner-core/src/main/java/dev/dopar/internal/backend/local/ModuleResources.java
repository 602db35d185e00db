package dev.dopar.internal.backend.local;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.protocol.CodeSupplier.Resource;
import java.io.IOException;
import java.io.InputStream;
import java.lang.module.ModuleDescriptor;
import java.lang.module.ModuleReader;
import java.lang.module.ResolvedModule;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Finds resources and service providers in the program's named modules, which their class loader hides from outsiders.
 * Workers need them because they load those modules as if from a class path.
 */
final class ModuleResources {
    private static final String SERVICES = "META-INF/services/";

    private ModuleResources() {}

    static void add(ClassLoader loader, String name, List<Resource> found) throws IOException {
        boolean hadAny = !found.isEmpty();
        for (ResolvedModule resolved : ModuleLayer.boot().configuration().modules()) {
            String module = resolved.name();
            if (ClassOrigin.isJdkModule(module)
                    || !sees(loader, ModuleLayer.boot().findLoader(module))) {
                continue;
            }
            for (ModuleDescriptor.Provides provides :
                    resolved.reference().descriptor().provides()) {
                if (name.equals(SERVICES + provides.service())) {
                    found.add(new Resource(
                            "", String.join("\n", provides.providers()).getBytes(UTF_8)));
                }
            }
            if (!hadAny && !name.startsWith(SERVICES)) {
                try (ModuleReader reader = resolved.reference().open();
                        InputStream in = reader.open(name).orElse(null)) {
                    if (in != null) {
                        found.add(new Resource("", in.readAllBytes()));
                    }
                }
            }
        }
    }

    private static boolean sees(@Nullable ClassLoader loader, ClassLoader definer) {
        return loader != null && (loader == definer || sees(loader.getParent(), definer));
    }
}
