/* How OpenMP's threads wait. */
#pragma once

/* By default a waiting thread spins for milliseconds, and on a busy machine so keeps the thread that it waits for off
 * the processor. The library reads its setting before main(), so this sets it and starts the program again. It returns
 * if the user has chosen, or has pinned the threads (a new start would inherit one core); with one thread; or on
 * failure. */
void threads_limit_spinning(char **argv);
