/* A bar on a terminal; in a log, plain lines that come less often as the run goes on. */
#include "host/base/text.h"
#include "host/run/run.h"

#include <sys/ioctl.h>
#include <unistd.h>

static double cell_stages(const Run *run)
{
    const Clock *clock = run_clock(run);
    int64_t stages = clock->implicit.on ? clock->implicit.all_iterations - run->first_iteration
                                        : STAGES * (clock->step - run->first_step);
    return (double)run->sim.mesh.facts.cells * (double)stages;
}

double run_ns_per_cell_stage(const Run *run)
{
    return cell_stages(run) > 0 ? 1e9 * run->loop_seconds / cell_stages(run) : 0;
}

static double fraction_done(const Case *setup, int64_t step, double time)
{
    return fmin(1, fmax((double)step / (double)setup->time.steps, time / setup->time.end));
}

void progress_show(Run *run)
{
    enum { BAR = 16 };
    static int on_terminal = -1;
    if (on_terminal < 0)
        on_terminal = is_terminal(stdout);
    double now = wall_seconds(), elapsed = now - run->loop_began;
    if (!is_root() || now - run->progress_at < (on_terminal ? 0.2 : fmin(60, fmax(2, elapsed / 5))) ||
        cell_stages(run) == 0)
        return;
    run->progress_at = now;
    run->loop_seconds = elapsed;

    const Clock *clock = run_clock(run);
    double done = fraction_done(&run->sim.setup, clock->step, clock->time);
    double left = elapsed * (1 - done) / (done - fraction_done(&run->sim.setup, run->first_step, run->first_time));
    char line[1024], guarded[48] = "", bar[BAR + 1] = "";
    if (run->record.guarded_cells)
        snprintf(guarded, sizeof guarded, "  %lld guarded", (long long)run->record.guarded_cells);
    if (!on_terminal) {
        say("%3.0f%%  step %lld  t = %.6g  dt = %.3g  residual %.3g  %.3g ns per cell and %s  %s left%s",
            floor(100 * done), (long long)clock->step, clock->time, clock->last_dt, run->record.residual,
            run_ns_per_cell_stage(run), run_stage_name(run), text_duration(left).text, guarded);
        return;
    }
    for (int i = 0; i < BAR; i++)
        bar[i] = i < done * BAR ? '#' : '-';
    snprintf(line, sizeof line, "[%s] %2.0f%%  %s left  %.3g ns/cell/%s  t = %.4g  step %lld%s", bar, floor(100 * done),
             text_duration(left).text, run_ns_per_cell_stage(run), run_stage_name(run), clock->time,
             (long long)clock->step, guarded);
    struct winsize window = {0};
    bool sized = ioctl(STDOUT_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col > 0;
    printf("\r%.*s\033[K", sized ? window.ws_col - 1 : 79, line);
    fflush(stdout);
}
