#include "timer.h"

#include <benchmark/benchmark.h>
#include <vector>

namespace
{

class SilentReporter final : public benchmark::BenchmarkReporter
{
  public:
    bool ReportContext(const Context & /*context*/) override
    {
        return true;
    }
    void ReportRuns(const std::vector<Run> &runs) override
    {
        seconds = runs.front().real_accumulated_time / static_cast<double>(runs.front().iterations);
    }

    double seconds = 0;
};

const timed_task *current_task;
bool current_task_failed;

void run_current_task(benchmark::State &state)
{
    while (state.KeepRunning()) {
        if (current_task->prepare != nullptr) {
            state.PauseTiming();
            current_task->prepare(current_task->context);
            state.ResumeTiming();
        }
        if (!current_task->run(current_task->context)) {
            current_task_failed = true;
            state.SkipWithError("the task failed");
        }
    }
}

// The harness decides what runs when, so one registered benchmark stands for every task.
BENCHMARK(run_current_task)->UseRealTime()->MinTime(0.01)->Repetitions(1);

} // namespace

bool timer_measure(const timed_task *task, double *seconds)
{
    current_task = task;
    current_task_failed = false;
    SilentReporter reporter;
    benchmark::RunSpecifiedBenchmarks(&reporter, "run_current_task");
    *seconds = reporter.seconds;
    return !current_task_failed;
}
