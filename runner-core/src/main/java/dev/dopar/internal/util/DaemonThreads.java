package dev.dopar.internal.util;

import java.util.concurrent.ThreadFactory;

/** Creates dopar's threads. They are daemons, so they never keep a program alive, and inherit no thread-locals. */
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
