"""Where a study's tasks run, and the records that let it resume."""

from ruc_core.runtime.execution import Chain, Execution, Task, Workload, execute
from ruc_core.runtime.functions import UsersFunction, is_users_file
from ruc_core.runtime.processes import (
    ONE_THREAD,
    count_cores,
    descendants,
    follow_parent,
    kill_all,
    living,
    process_mark,
)
from ruc_core.runtime.records import Record, Records, read_versioned, record_key, write_versioned
