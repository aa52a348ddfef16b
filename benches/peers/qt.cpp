// Qt SCXML as a peer: `qt CHART NAMES EVENTS` sends that many events, after a warm-up of the same
// length, and prints the tab-separated line that `benches/versus.rs` reads. CHART is a file, or the
// name of a workload that qscxmlc has compiled. NAMES, with spaces between them, are the events to
// send in turn. With no events, it times the loading.

#include <QCoreApplication>
#include <QScxmlDataModel>
#include <QScxmlStateMachine>

#include <cstdio>
#include <cstdlib>
#include <ctime>

// `benches/compare` writes this.
QScxmlStateMachine *compiled(const QString &workload);

static double cpuNanoseconds() {
    timespec now{};
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return now.tv_sec * 1e9 + now.tv_nsec;
}

static void send(QScxmlStateMachine &machine, const QString &name) {
    machine.submitEvent(name);
    QCoreApplication::sendPostedEvents();
}

int main(int argc, char **argv) {
    QCoreApplication application(argc, argv);
    if (argc != 4) {
        std::fprintf(stderr, "usage: qt CHART NAMES EVENTS\n");
        return 2;
    }
    const QStringList names = QString::fromLocal8Bit(argv[2]).split(' ');
    const long events = std::atol(argv[3]);
    const QString chart = QString::fromLocal8Bit(argv[1]);
    const double loadStart = cpuNanoseconds();
    QScxmlStateMachine *machine =
        chart.endsWith(".scxml") ? QScxmlStateMachine::fromFile(chart) : compiled(chart);
    for (const QScxmlError &error : machine->parseErrors()) {
        std::fprintf(stderr, "%s\n", qPrintable(error.toString()));
        return 2;
    }
    machine->start();
    QCoreApplication::sendPostedEvents();
    if (events == 0) {
        const double took = cpuNanoseconds() - loadStart;
        std::printf("%.1f\t0\t%s\t\n", took, qPrintable(machine->activeStateNames().join(' ')));
        return 0;
    }

    // The warm-up also counts the macrosteps that changed the configuration; the timed part runs
    // with nothing connected.
    long moves = 0;
    QStringList trail;
    for (long sent = 0; sent < events; ++sent) {
        const QStringList before = machine->activeStateNames();
        send(*machine, names[sent % names.size()]);
        moves += machine->activeStateNames() != before;
        if (sent < names.size()) {
            trail += machine->activeStateNames();
        }
    }

    const double start = cpuNanoseconds();
    for (long sent = 0, next = 0; sent <= events; ++sent) {
        send(*machine, names[next]);
        next = next + 1 < names.size() ? next + 1 : 0;
    }
    const double each = (cpuNanoseconds() - start) / (events + 1);

    const QString counter = machine->dataModel()->scxmlProperty(QStringLiteral("n")).toString();
    std::printf("%.1f\t%ld\t%s\t%s\t%s\n", each, moves,
                qPrintable(machine->activeStateNames().join(' ')), qPrintable(counter),
                qPrintable(trail.join(' ')));
}
