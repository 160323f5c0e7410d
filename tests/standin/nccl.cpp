/* NCCL over MPI. Transfers happen when their stream reaches them, and must match in order and size. */
#include "standin.hpp"

#define OMPI_SKIP_MPICXX
#include <mpi.h>
#include <nccl.h>

#include <algorithm>
#include <cstring>
#include <map>
#include <unistd.h>
#include <vector>

using namespace standin;

struct Communicator {
    MPI_Comm mpi;
    int rank, size;
    bool blocking;
    long operations = 0;
    ncclResult_t state = ncclSuccess;
    std::function<void()> in_progress;                     /* a non-blocking call takes effect only once it is polled */
    std::shared_ptr<void> token = std::make_shared<int>(); /* graphs that use the communicator hold a copy */
    std::map<int, size_t> connected = {};                  /* the largest message so far, by peer */
};

namespace
{
const char MAGIC[] = "stand-in";

struct Message {
    char *buffer;
    size_t bytes;
    int peer;
    bool sends;
    std::vector<char> staged; /* MPI may touch it at any time, which device memory does not allow */
};

std::vector<Message> group;
Communicator *group_communicator;
cudaStream_t group_stream;
bool in_group, initialising;
constexpr int EVERYONE = -1;

/* NCCL connects at first use, and larger messages take more channels. */
void use_link(Communicator *communicator, int peer, size_t bytes)
{
    size_t &connected = communicator->connected[peer];
    if (is_capturing() && bytes > connected)
        violation("NCCL had to connect to a peer during a capture");
    if (is_capturing())
        keep_in_graph(communicator->token);
    connected = std::max(connected, bytes);
}

/* As in NCCL, which waits until every graph that captured the communicator is destroyed. */
ncclResult_t release(Communicator *communicator)
{
    while (communicator->token.use_count() > 1)
        sleep(1);
    delete communicator;
    return ncclSuccess;
}

void check(int code)
{
    if (code != MPI_SUCCESS)
        violation("a transfer failed, or a send was larger than its receive");
}

/* From the operation that a test names, rank 1's link goes down: with an error, or in silence. */
bool link_is_down(Communicator *communicator)
{
    if (communicator->rank != 1)
        return false;
    if (communicator->operations >= setting("STANDIN_LINK_FAILS_AT", INT32_MAX))
        communicator->state = ncclRemoteError;
    return communicator->state == ncclRemoteError ||
           communicator->operations >= setting("STANDIN_LINK_HANGS_AT", INT32_MAX);
}

struct Transfer {
    Communicator *communicator;
    std::vector<Message> messages;
    std::vector<MPI_Request> requests;

    void start()
    {
        communicator->operations++;
        requests.resize(messages.size());
        for (size_t i = 0; i < messages.size(); i++) {
            Message &m = messages[i];
            m.staged.assign(m.buffer, m.buffer + m.bytes);
            if (m.sends) {
                check(MPI_Isend(m.staged.data(), (int)m.bytes, MPI_BYTE, m.peer, 0, communicator->mpi, &requests[i]));
            } else {
                memset(m.buffer, 0xff, m.bytes); /* meanwhile it holds neither the old values nor the new */
                check(MPI_Irecv(m.staged.data(), (int)m.bytes, MPI_BYTE, m.peer, 0, communicator->mpi, &requests[i]));
            }
        }
    }

    bool operator()()
    {
        if (link_is_down(communicator))
            return false;
        if (requests.empty()) {
            start();
            return false;
        }
        int done = 0;
        std::vector<MPI_Status> statuses(requests.size());
        check(MPI_Testall((int)requests.size(), requests.data(), &done, statuses.data()));
        for (size_t i = 0; done && i < messages.size(); i++) {
            if (messages[i].sends)
                continue;
            int bytes = 0;
            check(MPI_Get_count(&statuses[i], MPI_BYTE, &bytes));
            if ((size_t)bytes != messages[i].bytes)
                violation("a receive of %zu bytes met a send of %d", messages[i].bytes, bytes);
            memcpy(messages[i].buffer, messages[i].staged.data(), messages[i].bytes);
        }
        return done;
    }
};

struct Reduction {
    Communicator *communicator;
    ncclRedOp_t operation;
    const double *in;
    double *out;
    size_t count;
    std::vector<double> staged;
    MPI_Request request;

    bool operator()()
    {
        if (link_is_down(communicator))
            return false;
        if (staged.empty()) {
            staged.assign(in, in + count);
            std::replace_if(
                staged.begin(), staged.end(), [this](double value) { return operation == ncclMax && isnan(value); },
                -INFINITY); /* as NCCL drops them */
            check(MPI_Iallreduce(MPI_IN_PLACE, staged.data(), (int)count, MPI_DOUBLE,
                                 operation == ncclMax ? MPI_MAX : MPI_SUM, communicator->mpi, &request));
        }
        int done = 0;
        check(MPI_Test(&request, &done, MPI_STATUS_IGNORE));
        if (done)
            std::copy(staged.begin(), staged.end(), out);
        return done;
    }
};

ncclResult_t submit(Communicator *communicator, std::function<void()> effect)
{
    if (communicator->in_progress)
        violation("a NCCL call was made while the one before was still in progress");
    if (communicator->blocking) {
        effect();
        return ncclSuccess;
    }
    communicator->in_progress = std::move(effect);
    return ncclInProgress;
}

ncclResult_t add_message(Message message, ncclDataType_t type, Communicator *communicator, cudaStream_t stream)
{
    message.bytes *= type == ncclDouble ? sizeof(double) : 1;
    if (!in_group || (!group.empty() && stream != group_stream))
        violation("sends and receives must be in one group, on one stream");
    if (!is_device_memory(message.buffer, message.bytes) || message.peer < 0 || message.peer >= communicator->size)
        return ncclInvalidUsage;
    use_link(communicator, message.peer, message.bytes);
    group.push_back(message);
    group_communicator = communicator;
    group_stream = stream;
    return ncclSuccess;
}
} // namespace

/* Linked with --wrap=getenv. While NCCL initialises, its thread and its plugins call setenv(). */
extern "C" char *__wrap_getenv(const char *name) // NOLINT(bugprone-reserved-identifier)
{
    if (initialising)
        violation("getenv(\"%s\") was called while NCCL was initialising", name);
    return secure_getenv(name);
}

const char *ncclGetErrorString(ncclResult_t result)
{
    static const char *const texts[] = {"no error", "invalid usage",
                                        "remote process exited or there was a network error", "in progress"};
    return texts[result];
}

ncclResult_t ncclGetUniqueId(ncclUniqueId *id)
{
    memcpy(id->internal, MAGIC, sizeof MAGIC);
    return ncclSuccess;
}

ncclResult_t ncclCommInitRankConfig(ncclComm_t *created, int ranks, ncclUniqueId id, int rank,
                                    ncclConfig_t *configuration)
{
    if (memcmp(id.internal, MAGIC, sizeof MAGIC) != 0 || current_device() < 0)
        violation("a communicator needs the root's id, and a selected device");
    Communicator *communicator = *created =
        new Communicator{MPI_COMM_NULL, rank, ranks, configuration->blocking != 0, 0, ncclSuccess, nullptr};
    check(MPI_Comm_dup(MPI_COMM_WORLD, &communicator->mpi));
    int device = current_device();
    std::vector<int> devices(ranks);
    check(MPI_Allgather(&device, 1, MPI_INT, devices.data(), 1, MPI_INT, communicator->mpi));
    initialising = true;
    return std::count(devices.begin(), devices.end(), device) > 1 ? ncclInvalidUsage
                                                                  : submit(communicator, [] { initialising = false; });
}

ncclResult_t ncclCommGetAsyncError(ncclComm_t communicator, ncclResult_t *state)
{
    if (communicator->in_progress && standin::random()() % 2) {
        communicator->in_progress();
        communicator->in_progress = nullptr;
    }
    *state = communicator->in_progress ? ncclInProgress : communicator->state;
    return ncclSuccess;
}

ncclResult_t ncclCommFinalize(ncclComm_t communicator)
{
    return submit(communicator, finish_everything);
}

ncclResult_t ncclCommDestroy(ncclComm_t communicator)
{
    check(MPI_Comm_free(&communicator->mpi));
    return release(communicator);
}

ncclResult_t ncclCommAbort(ncclComm_t communicator)
{
    return release(communicator);
}

ncclResult_t ncclGroupStart()
{
    in_group = true;
    group.clear();
    return ncclSuccess;
}

ncclResult_t ncclGroupEnd()
{
    in_group = false;
    if (group.empty())
        return ncclSuccess;
    return submit(group_communicator, [transfer = Transfer{group_communicator, group, {}}, stream = group_stream] {
        enqueue(stream, transfer, true);
    });
}

ncclResult_t ncclSend(const void *buffer, size_t count, ncclDataType_t type, int peer, ncclComm_t communicator,
                      cudaStream_t stream)
{
    return add_message({(char *)buffer, count, peer, true, {}}, type, communicator, stream);
}

ncclResult_t ncclRecv(void *buffer, size_t count, ncclDataType_t type, int peer, ncclComm_t communicator,
                      cudaStream_t stream)
{
    return add_message({(char *)buffer, count, peer, false, {}}, type, communicator, stream);
}

ncclResult_t ncclAllReduce(const void *in, void *out, size_t count, ncclDataType_t type, ncclRedOp_t operation,
                           ncclComm_t communicator, cudaStream_t stream)
{
    if (type != ncclDouble || !is_device_memory(in, count * sizeof(double)) ||
        !is_device_memory(out, count * sizeof(double)))
        return ncclInvalidUsage;
    use_link(communicator, EVERYONE, count * sizeof(double));
    return submit(communicator, [=] {
        enqueue(stream,
                Reduction{communicator, operation, (const double *)in, (double *)out, count, {}, MPI_REQUEST_NULL},
                true);
    });
}
