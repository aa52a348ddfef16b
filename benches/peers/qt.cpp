// Qt SCXML as a peer: `qt CHART EVENTS` sends the event `t` that many times, after a warm-up of
// the same length, and prints the tab-separated line that `benches/versus.rs` reads.

#include <QCoreApplication>
#include <QScxmlDataModel>
#include <QScxmlStateMachine>

#include <cstdio>
#include <cstdlib>
#include <ctime>

static double cpuNanoseconds() {
    timespec now{};
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return now.tv_sec * 1e9 + now.tv_nsec;
}

static void send(QScxmlStateMachine &machine, long events) {
    const QString name = QStringLiteral("t");
    for (long sent = 0; sent < events; ++sent) {
        machine.submitEvent(name);
        QCoreApplication::sendPostedEvents();
    }
}

int main(int argc, char **argv) {
    QCoreApplication application(argc, argv);
    if (argc != 3) {
        std::fprintf(stderr, "usage: qt CHART EVENTS\n");
        return 2;
    }
    const long events = std::atol(argv[2]);
    QScxmlStateMachine *machine = QScxmlStateMachine::fromFile(QString::fromLocal8Bit(argv[1]));
    for (const QScxmlError &error : machine->parseErrors()) {
        std::fprintf(stderr, "%s\n", qPrintable(error.toString()));
        return 2;
    }
    machine->start();
    QCoreApplication::sendPostedEvents();

    // The warm-up also counts the macrosteps that changed the configuration; the timed part runs
    // with nothing connected.
    long moves = 0;
    for (long sent = 0; sent < events; ++sent) {
        const QStringList before = machine->activeStateNames();
        send(*machine, 1);
        moves += machine->activeStateNames() != before;
    }

    const double start = cpuNanoseconds();
    send(*machine, events + 1);
    const double each = (cpuNanoseconds() - start) / (events + 1);

    const QString counter = machine->dataModel()->scxmlProperty(QStringLiteral("n")).toString();
    std::printf("%.1f\t%ld\t%s\t%s\n", each, moves,
                qPrintable(machine->activeStateNames().join(' ')), qPrintable(counter));
}
