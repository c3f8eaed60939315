// Signals go to a thread that waits for them, so no handler needs to find the session.
#include "tools/cli/live/session.h"

static const int heeded[] = {SIGINT, SIGTERM, SIGHUP, SIGUSR1};
static const int for_the_screen[] = {SIGWINCH, SIGCONT, SIGTSTP, SIGQUIT};

static sigset_t heeded_set(const Session *session)
{
    sigset_t set;
    sigemptyset(&set);
    for (size_t i = 0; i < sizeof heeded / sizeof *heeded; i++) {
        sigaddset(&set, heeded[i]);
    }
    for (size_t i = 0; i < sizeof for_the_screen / sizeof *for_the_screen; i++) {
        if (session->monitor.has_screen) {
            sigaddset(&set, for_the_screen[i]);
        }
    }
    return set;
}

void signals_hold(const Session *session)
{
    const sigset_t set = heeded_set(session);
    pthread_sigmask(SIG_BLOCK, &set, NULL);
    // A script that starts us in the background has set SIGINT to be ignored.
    for (size_t i = 0; i < sizeof heeded / sizeof *heeded; i++) {
        signal(heeded[i], SIG_DFL);
    }
    // No trouble with the terminal may stop the process with notes down.
    signal(SIGPIPE, SIG_IGN);
    signal(SIGTTIN, SIG_IGN);
    signal(SIGTTOU, SIG_IGN);
}

void session_panic(Session *session)
{
    if (session->medium) {
        session->medium->panic(session);
        return;
    }
    tuile_engine_panic(session->bridge.engine);
    ports_wake(session->bridge.ports);
}

static void *await_signals(void *argument)
{
    Session *session = argument;
    Signals *signals = &session->signals;
    const sigset_t set = heeded_set(session);
    for (int taken = 0; sigwait(&set, &taken) == 0 && !signals->done;) {
        if (taken == SIGUSR1) {
            session_panic(session);
        } else if (taken != SIGHUP && taken != SIGINT && taken != SIGTERM) {
            console_signal(session->console, taken);
        } else {
            *(taken == SIGHUP ? &signals->reload : &signals->stop) = true;
            if (!session->medium) {
                ports_notify(session->bridge.ports);
            }
        }
    }
    return NULL;
}

bool signals_listen(Session *session)
{
    Signals *signals = &session->signals;
    signals->listening = system_start_thread(&signals->thread, await_signals, session, false);
    return signals->listening;
}

void signals_end(Session *session)
{
    Signals *signals = &session->signals;
    if (signals->listening) {
        signals->done = true;
        pthread_kill(signals->thread, SIGUSR1);
        pthread_join(signals->thread, NULL);
    }
}
