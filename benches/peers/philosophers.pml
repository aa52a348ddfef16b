/* The graph of the workload `philosophers`, for SPIN. 0 thinks, 1 has the left fork, 2 eats. */
byte p[N];
active [N] proctype philosopher() {
  do
  :: d_step { p[_pid] == 0 && p[(_pid + N - 1) % N] != 2 -> p[_pid] = 1 }
  :: d_step { p[_pid] == 1 && p[(_pid + 1) % N] == 0 -> p[_pid] = 2 }
  :: d_step { p[_pid] == 2 -> p[_pid] = 0 }
  od
}
