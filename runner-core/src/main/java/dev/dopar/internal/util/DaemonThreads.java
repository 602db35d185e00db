package dev.dopar.internal.util;

import java.util.concurrent.ThreadFactory;

/** Makes dopar's threads, which never keep a program alive. */
public final class DaemonThreads implements ThreadFactory {
    private final String name;

    public DaemonThreads(String name) {
        this.name = name;
    }

    public static Thread start(String name, Runnable work) {
        Thread thread = new DaemonThreads(name).newThread(work);
        thread.start();
        return thread;
    }

    @Override
    public Thread newThread(Runnable work) {
        Thread thread = new Thread(null, work, "dopar-" + name, 0, false);
        thread.setDaemon(true);
        return thread;
    }
}
