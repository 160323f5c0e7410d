#!/usr/bin/env bash
# Everything that we would like to know of a real GPU, in one text file. Usage: gpu_report.sh BUILD
# A step that fails does not stop the others. The exit status is 1 if any failed.
set -u
build=$1
ponente=${PONENTE:-$build/bin/ponente} report=$build/gpu-report.txt
cells=${GPU_REPORT_CELLS:-8e6}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
failures=0

note() {
    echo "$1" | tee -a "$work/summary"
}

# step TITLE TOOL... -- COMMAND...
step() {
    local title=$1 status=0
    shift
    while [ "$1" != -- ]; do
        if ! command -v "$1" > /dev/null; then
            note "skipped  $title: $1 was not found"
            return 1
        fi
        shift
    done
    shift
    printf '\n== %s\n$ %s\n' "$title" "$*" >> "$work/details"
    timeout "${GPU_REPORT_SECONDS:-1800}" "$@" >> "$work/details" 2>&1 < /dev/null || status=$?
    if [ "$status" -eq 0 ]; then
        note "ok       $title"
    else
        note "FAILED   $title: exit status $status"
        failures=$((failures + 1))
    fi
    return "$status"
}

on_the_gpu() {
    local gpus precision tool mode
    gpus=$(nvidia-smi --list-gpus 2> /dev/null | grep -c '^GPU')
    if [ "$gpus" -gt 1 ]; then
        step "selftest on $gpus GPUs" mpirun -- mpirun -n "$gpus" "$ponente" selftest --backend cuda
        step "bench on $gpus GPUs" mpirun -- mpirun -n "$gpus" "$ponente" bench --backend cuda --cells "$cells"
    else
        note "skipped  NCCL: it needs two GPUs"
    fi
    for precision in double single; do
        step "bench, $precision precision" -- "$ponente" bench --backend cuda --cells "$cells" --precision "$precision"
    done
    step "bench on tetrahedra" -- "$ponente" bench --backend cuda --cells "$cells" --shape tet --modes B,C
    step "the tests' CUDA cases under memcheck" compute-sanitizer "$build/venv/bin/pytest" -- \
        env PONENTE_BUILD="$build" PONENTE_GPU_PREFIX="compute-sanitizer --tool memcheck --error-exitcode 99" \
        "$build/venv/bin/pytest" -c tests/pytest.ini -q -m on_gpu tests
    for tool in racecheck synccheck; do
        step "selftest under $tool" compute-sanitizer -- \
            compute-sanitizer --tool "$tool" --error-exitcode 99 "$ponente" selftest --backend cuda
    done
    for mode in B DDES; do
        step "Nsight Compute, $mode" ncu -- ncu --set detailed --kernel-name 'regex:flux_kernel|gradient_kernel' \
            --launch-skip 18 --launch-count 2 "$ponente" bench --backend cuda --modes "$mode" --cells "$cells" --steps 1 --no-graphs
    done
}

step "version" -- "$ponente" --version
step "compiler" nvcc -- nvcc --version
step "devices" nvidia-smi -- nvidia-smi --query-gpu=name,driver_version,memory.total,compute_cap --format=csv
if step "selftest" -- "$ponente" selftest --backend cuda || nvidia-smi > /dev/null 2>&1; then
    on_the_gpu
else
    note "skipped  all the rest: there is no GPU"
fi
cat <(echo "Ponente's GPU report, $(date -u +%F)"; echo) "$work/summary" "$work/details" > "$report"
echo "The report is $report. It holds this machine's host name and paths: read it before you send it."
[ "$failures" -eq 0 ]
