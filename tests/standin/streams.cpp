/* Streams, events and graphs. Queued work runs only when the host waits, in any order that its dependencies allow. */
#include "standin.hpp"

#include <algorithm>
#include <map>
#include <memory>
#include <sched.h>
#include <set>
#include <utility>
#include <vector>

using namespace standin;

struct Node;
using Nodes = std::vector<std::shared_ptr<Node>>;

struct Node {
    Work work;
    Nodes after;
    bool done = false, communicates = false;
};

struct Graph {
    Nodes nodes;
    std::vector<std::shared_ptr<void>> kept;
};

/* What later work must wait for. While `capture` is set, these are nodes of that graph, which never run themselves. */
struct Frontier {
    Nodes nodes;
    long capture = 0;
};

struct Stream {
    Frontier frontier;
    Nodes before_capture;
};

struct Event {
    Frontier frontier;
};

namespace
{
Nodes pending;
Graph *captured;
long capture_number;
std::vector<Stream *> capturing_streams;

/* A test can ask how often the device ran out of steps while the host had more to give. */
struct Drains {
    long count = 0;
    bool stepping = false;
    ~Drains()
    {
        if (setting("STANDIN_COUNT_DRAINS", 0))
            fprintf(stderr, "the queue of steps ran dry %ld times\n", count);
    }
} drains;

bool all_done(const Nodes &nodes)
{
    return std::all_of(nodes.begin(), nodes.end(), [](const auto &node) { return node->done; });
}

void run_one()
{
    std::vector<size_t> ready;
    for (size_t i = 0; i < pending.size(); i++)
        if (all_done(pending[i]->after))
            ready.push_back(i);
    if (ready.empty())
        return;
    size_t chosen = ready[standin::random()() % ready.size()];
    Node &node = *pending[chosen];
    if (!node.work()) {
        sched_yield();
        return;
    }
    node = {nullptr, {}, true};
    pending.erase(pending.begin() + (ptrdiff_t)chosen);
}

void run_until(const Nodes &nodes)
{
    DeviceAccess access;
    while (!all_done(nodes))
        run_one();
}

void join_capture(Stream *stream)
{
    stream->before_capture = stream->frontier.nodes;
    stream->frontier = {{}, capture_number};
    capturing_streams.push_back(stream);
}

void collect_ancestors(const Nodes &nodes, std::set<const Node *> &found)
{
    for (const auto &node : nodes)
        if (found.insert(node.get()).second)
            collect_ancestors(node->after, found);
}
} // namespace

bool standin::is_capturing()
{
    return captured != nullptr;
}

bool standin::device_has_faulted;

void standin::keep_in_graph(const std::shared_ptr<void> &token)
{
    captured->kept.push_back(token);
}

bool standin::is_communicating()
{
    return std::any_of(pending.begin(), pending.end(), [](const auto &node) { return node->communicates; });
}

cudaError_t standin::enqueue(cudaStream_t stream, Work work, bool communicates)
{
    if (!stream)
        violation("work was put on the legacy stream");
    if (captured && !stream->frontier.capture)
        violation("during a capture, work went to a stream that has not joined it");
    auto node = std::make_shared<Node>(Node{std::move(work), stream->frontier.nodes, false, communicates});
    (captured ? captured->nodes : pending).push_back(node);
    stream->frontier.nodes = {node};
    return cudaSuccess;
}

void standin::finish(cudaStream_t stream)
{
    run_until(stream->frontier.nodes);
}

void standin::finish_everything()
{
    run_until(Nodes(pending));
}

cudaError_t cudaDeviceGetStreamPriorityRange(int *lowest, int *highest)
{
    *lowest = 0;
    *highest = -5;
    return cudaSuccess;
}

cudaError_t cudaStreamCreateWithPriority(cudaStream_t *stream, unsigned, int)
{
    *stream = new Stream;
    return cudaSuccess;
}

cudaError_t cudaStreamDestroy(cudaStream_t stream)
{
    delete stream;
    return cudaSuccess;
}

cudaError_t cudaEventCreateWithFlags(cudaEvent_t *event, unsigned)
{
    *event = new Event;
    return cudaSuccess;
}

cudaError_t cudaEventDestroy(cudaEvent_t event)
{
    delete event;
    return cudaSuccess;
}

cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream)
{
    event->frontier = stream->frontier;
    return cudaSuccess;
}

cudaError_t cudaStreamWaitEvent(cudaStream_t stream, cudaEvent_t event, unsigned)
{
    if (captured && event->frontier.capture == capture_number && !stream->frontier.capture)
        join_capture(stream);
    if (event->frontier.capture != stream->frontier.capture)
        return cudaErrorStreamCaptureIsolation;
    Nodes &nodes = stream->frontier.nodes;
    for (const auto &node : event->frontier.nodes)
        if (!node->done && std::find(nodes.begin(), nodes.end(), node) == nodes.end())
            nodes.push_back(node);
    return cudaSuccess;
}

cudaError_t cudaEventQuery(cudaEvent_t event)
{
    if (event->frontier.capture)
        return cudaErrorStreamCaptureUnsupported;
    DeviceAccess access;
    for (unsigned turns = standin::random()() % 64; turns > 0 && !all_done(event->frontier.nodes); turns--)
        run_one();
    if (device_has_faulted)
        return cudaErrorIllegalAddress;
    if (pending.empty() && std::exchange(drains.stepping, false))
        drains.count++;
    return all_done(event->frontier.nodes) ? cudaSuccess : cudaErrorNotReady;
}

cudaError_t cudaStreamBeginCapture(cudaStream_t stream, cudaStreamCaptureMode)
{
    if (!stream || captured)
        return cudaErrorStreamCaptureUnsupported;
    captured = new Graph;
    capture_number++;
    join_capture(stream);
    return cudaSuccess;
}

cudaError_t cudaStreamEndCapture(cudaStream_t stream, cudaGraph_t *graph)
{
    if (!captured || stream != capturing_streams.front())
        return cudaErrorInvalidValue;
    std::set<const Node *> joined;
    collect_ancestors(stream->frontier.nodes, joined);
    for (Stream *member : capturing_streams)
        member->frontier = {member->before_capture, 0};
    capturing_streams.clear();
    *graph = captured;
    captured = nullptr;
    return joined.size() == (*graph)->nodes.size() ? cudaSuccess : cudaErrorStreamCaptureUnjoined;
}

cudaError_t cudaGraphInstantiateWithFlags(cudaGraphExec_t *executable, cudaGraph_t graph, unsigned long long)
{
    *executable = new Graph(*graph);
    return cudaSuccess;
}

cudaError_t cudaGraphLaunch(cudaGraphExec_t executable, cudaStream_t stream)
{
    std::map<const Node *, std::shared_ptr<Node>> copy_of;
    Nodes copies;
    drains.stepping = true;
    for (const auto &original : executable->nodes) {
        auto copy = copy_of[original.get()] =
            std::make_shared<Node>(Node{original->work, stream->frontier.nodes, false, original->communicates});
        for (const auto &earlier : original->after)
            copy->after.push_back(copy_of[earlier.get()]);
        copies.push_back(copy);
    }
    pending.insert(pending.end(), copies.begin(), copies.end());
    stream->frontier.nodes = copies;
    return enqueue(stream, [] { return true; });
}

cudaError_t cudaGraphDestroy(cudaGraph_t graph)
{
    delete graph;
    return cudaSuccess;
}

cudaError_t cudaGraphExecDestroy(cudaGraphExec_t executable)
{
    return cudaGraphDestroy(executable);
}
