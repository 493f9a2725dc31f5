#include "driver/ranks/together.h"

bool peers_meet(const peers *all, failure *why)
{
    return peers_unite(all, &(unsigned){0}, why);
}

static bool reduce(const peers *all, double *values, size_t count, double (*pick)(double, double),
                   failure *why)
{
    if (!all)
        return true;
    pool scratch = {0};
    const double *each = peers_gather(all, values, count * sizeof *values, &scratch, why);
    bool done = each != NULL;
    /* All ranks take the values in one order, so that they also agree on the sign of a zero. */
    for (size_t i = 0; done && i < all->count * count; i++)
        values[i % count] = i < count ? each[i] : pick(values[i % count], each[i]);
    pool_release(&scratch);
    return done;
}

static double lesser(double first, double second)
{
    return second < first || isnan(first) ? second : first;
}

static double greater(double first, double second)
{
    return second > first || isnan(first) ? second : first;
}

bool peers_least(const peers *all, double *values, size_t count, failure *why)
{
    return reduce(all, values, count, lesser, why);
}

bool peers_most(const peers *all, double *values, size_t count, failure *why)
{
    return reduce(all, values, count, greater, why);
}

bool peers_any(const peers *all, bool *truth, failure *why)
{
    unsigned flags = *truth;
    bool done = peers_unite(all, &flags, why);
    *truth = flags != 0;
    return done;
}

/* ---- Exchanges ---- */

static size_t piece_at(packet whole, size_t at)
{
    return whole.bytes - at < PEERS_MESSAGE_BYTES ? whole.bytes - at : PEERS_MESSAGE_BYTES;
}

static void send_packet(const peers *all, size_t to, packet out)
{
    for (size_t at = 0; at < out.bytes; at += PEERS_MESSAGE_BYTES)
        all->send(to, (const char *)out.data + at, piece_at(out, at));
}

/* In each turn the ranks are in pairs, of which the lower sends first, so none waits for ever. */
static void swap_packets(const peers *all, const packet *out, const packet *in)
{
    for (size_t turn = 0; turn < all->count; turn++) {
        size_t other = (all->count + turn - all->own) % all->count;
        if (other == all->own) {
            if (out[other].bytes > 0)
                memcpy(in[other].data, out[other].data, out[other].bytes);
            continue;
        }
        if (all->own < other)
            send_packet(all, other, out[other]);
        for (size_t at = 0; at < in[other].bytes; at += PEERS_MESSAGE_BYTES)
            all->receive(other, (char *)in[other].data + at, piece_at(in[other], at));
        if (all->own > other)
            send_packet(all, other, out[other]);
    }
}

packet *peers_exchange(const peers *all, const packet *out, pool *memory, failure *why)
{
    packet *in = pool_allocate(memory, all->count, 3 * sizeof *in, why);
    if (!in || !peers_meet(all, why))
        return NULL;
    packet *sizes_out = in + all->count;
    packet *sizes_in = sizes_out + all->count;
    for (size_t rank = 0; rank < all->count; rank++) {
        sizes_out[rank] = (packet){(void *)&out[rank].bytes, sizeof(size_t)};
        sizes_in[rank] = (packet){&in[rank].bytes, sizeof(size_t)};
    }
    swap_packets(all, sizes_out, sizes_in);
    for (size_t rank = 0; rank < all->count; rank++) {
        in[rank].data = pool_allocate(memory, in[rank].bytes, 1, why);
        if (!in[rank].data)
            return NULL;
    }
    if (!peers_meet(all, why))
        return NULL;
    swap_packets(all, out, in);
    return in;
}

packet *peers_tell_all(const peers *all, packet own, pool *memory, failure *why)
{
    packet *out = pool_allocate(memory, all->count, sizeof *out, why);
    for (size_t rank = 0; out && rank < all->count; rank++)
        out[rank] = own;
    return out ? peers_exchange(all, out, memory, why) : NULL;
}
