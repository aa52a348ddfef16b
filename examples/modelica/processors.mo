// Three processors in a chain, after the case study of Song's thesis. A task that finds a processor's
// backlog full goes on to the next processor, and the last one has to drop it.

class Task
  extends DevsEvent;
  parameter Integer effort "seconds of work";
  Integer number = 0 "ID";
end Task;

class SourceState
  extends DevsState;
  Source.SeqStates seqState(start = Source.SeqStates.SENDING);
  Integer sent = 0;
end SourceState;

class Source "Sends tasks of 3 to 10 seconds, 2 to 5 seconds apart"
  extends AtomicDEVS;
  output DevsPort tasks;
  SourceState state;
  type SeqStates = enumeration(SENDING);

  function timeAdvance
    output Real timespan;
  algorithm
    timespan := randint(2, 5);
  end timeAdvance;

  function outputFnc
  algorithm
    poke(tasks, Task(randint(3, 10)));
  end outputFnc;

  function intTransition
  algorithm
    state.sent := state.sent + 1;
  end intTransition;
end Source;

class WorkerState
  extends DevsState;
  Worker.SeqStates seqState(start = Worker.SeqStates.FREE);
  Task current = null;
  Real remaining = 0;
  DevsList backlog;
  Integer finished = 0;
  Integer refused = 0;
end WorkerState;

class Worker "A processor, which works on one task at a time"
  extends AtomicDEVS;
  parameter Integer room "how many tasks can wait";
  input DevsPort offer;
  output DevsPort done;
  output DevsPort overflow;
  WorkerState state;
  type SeqStates = enumeration(FREE, WORKING, REFUSING);

  function begin
    input Task task;
  algorithm
    state.current := task;
    state.remaining := task.effort;
    state.seqState := SeqStates.WORKING;
  end begin;

  function extTransition
  algorithm
    if state.seqState == SeqStates.FREE then
      begin(peek(offer));
    else
      state.remaining := state.remaining - elapsed;
      if len(state.backlog) < room then
        state.backlog.append(peek(offer));
      else
        state.seqState := SeqStates.REFUSING;
      end if;
    end if;
  end extTransition;

  function timeAdvance
    output Real timespan;
  algorithm
    if state.seqState == SeqStates.WORKING then
      timespan := state.remaining;
    elseif state.seqState == SeqStates.REFUSING then
      timespan := 0;
    else
      timespan := INFINITY;
    end if;
  end timeAdvance;

  function outputFnc
  algorithm
    if state.seqState == SeqStates.REFUSING then
      poke(overflow, peek(offer));
    else
      poke(done, state.current);
    end if;
  end outputFnc;

  function intTransition
  algorithm
    if state.seqState == SeqStates.REFUSING then
      state.refused := state.refused + 1;
      state.seqState := SeqStates.WORKING;
    else
      state.finished := state.finished + 1;
      if len(state.backlog) > 0 then
        begin(state.backlog.pop(0));
      else
        state.current := null;
        state.remaining := 0;
        state.seqState := SeqStates.FREE;
      end if;
    end if;
  end intTransition;
end Worker;

class Chain
  extends CoupledDEVS;
  parameter Integer room = 2;
  output DevsPort done;
  output DevsPort dropped;
  Source source;
  Worker p1(room = room);
  Worker p2(room = room);
  Worker p3(room = room);
equation
  connect(source.tasks, p1.offer);
  connect(p1.overflow, p2.offer);
  connect(p2.overflow, p3.offer);
  connect(p3.overflow, dropped);
  connect(p1.done, done);
  connect(p2.done, done);
  connect(p3.done, done);
end Chain;

class Study
  extends DevsExperiment;
  Chain chain(room = 2);
  Simulator sim(simModel = chain);
  annotation(experiment(StopTime = 1000));
end Study;
