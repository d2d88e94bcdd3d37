// SPDX-License-Identifier: GPL-2.0-only
#include "exchange.h"

/* A thread plays one batch while the model works on the next. */
#define RELEASES (2 * LLC_MAX_GATED_BATCH)
#define STEP_BUDGET 8192

static size_t port_buffers_size(u64 gate_ns)
{
	if (!gate_ns)
		return sizeof(u64) * 2 * LLC_MAX_BATCH;
	return sizeof(u64) * 2 * LLC_MAX_GATED_BATCH + sizeof(struct llc_release) * RELEASES;
}

size_t llc_exchange_size(const struct llc_config *config, u64 gate_ns)
{
	return llc_model_size(config) + sizeof(struct llc_exchange) +
	       config->cores * (sizeof(struct llc_port) + port_buffers_size(gate_ns));
}

struct llc_exchange *llc_exchange_init(void *memory, const struct llc_config *config, u64 gate_ns)
{
	struct llc_exchange *exchange = (void *)((u8 *)memory + llc_model_size(config));
	u8 *buffers;

	exchange->model = llc_model_init(memory, config);
	exchange->port = (void *)(exchange + 1);
	exchange->cores = config->cores;
	exchange->unstarted = config->cores;
	exchange->max_batch = gate_ns ? LLC_MAX_GATED_BATCH : LLC_MAX_BATCH;
	exchange->gate_ns = gate_ns;
	exchange->status = LLC_NEEDS_INPUT;
	buffers = (u8 *)(exchange->port + config->cores);
	for (u32 core = 0; core < config->cores; core++) {
		struct llc_port *port = &exchange->port[core];

		port->filling = (void *)(buffers + core * port_buffers_size(gate_ns));
		port->lent = port->filling + exchange->max_batch;
		if (gate_ns)
			port->releases = (void *)(port->lent + exchange->max_batch);
	}
	return exchange;
}

bool llc_exchange_reached(const struct llc_exchange *exchange, u32 core, enum llc_goal goal)
{
	const struct llc_port *port = &exchange->port[core];

	switch (goal) {
	case LLC_GOAL_ROOM:
		return llc_model_has_room(exchange->model, core);
	case LLC_GOAL_RELEASE:
		return !exchange->unstarted &&
		       (port->release_count ||
			llc_model_completed(exchange->model, core) >= port->release_limit);
	case LLC_GOAL_END:
		return exchange->status == LLC_DONE;
	default:
		return false;
	}
}

static void observe(void *context, const struct llc_event *event)
{
	struct llc_exchange *exchange = context;
	struct llc_port *port = &exchange->port[event->core];

	if (port->releases && (event->type == LLC_EVENT_HIT || event->type == LLC_EVENT_FILL))
		port->releases[(port->release_head + port->release_count++) % RELEASES] =
			(struct llc_release){ event->access, event->first_slot, event->slot };
	if (exchange->observer)
		exchange->observer(exchange->context, event);
}

void llc_exchange_step(struct llc_exchange *exchange)
{
	bool observed = exchange->gate_ns || exchange->observer;

	llc_model_observe(exchange->model, observed ? observe : NULL, exchange);
	exchange->status = llc_model_run(exchange->model, LLC_NO_LIMIT, STEP_BUDGET);
}

bool llc_exchange_can_take(const struct llc_exchange *exchange, u32 core, u32 count)
{
	const struct llc_port *port = &exchange->port[core];
	u64 may_yet_miss = port->submitted - llc_model_completed(exchange->model, core);

	return !port->releases || port->release_count + may_yet_miss + count <= RELEASES;
}

bool llc_exchange_commit(struct llc_exchange *exchange, u32 core, u32 count, bool last)
{
	struct llc_port *port = &exchange->port[core];
	u64 *batch = port->filling;

	if (count) {
		llc_model_feed(exchange->model, core, batch, count);
		port->filling = port->lent;
		port->lent = batch;
		port->submitted += count;
	}
	if (last) {
		llc_model_close(exchange->model, core);
		port->closed = true;
	}
	if (exchange->status == LLC_NEEDS_INPUT)
		exchange->status = LLC_PAUSED;
	if (port->started)
		return false;
	port->started = true;
	return !--exchange->unstarted;
}

const struct llc_release *llc_exchange_next_release(const struct llc_exchange *exchange, u32 core)
{
	const struct llc_port *port = &exchange->port[core];
	const struct llc_release *release = &port->releases[port->release_head % RELEASES];

	return port->release_count && release->access < port->release_limit ? release : NULL;
}

void llc_exchange_drop_release(struct llc_exchange *exchange, u32 core)
{
	exchange->port[core].release_head++;
	exchange->port[core].release_count--;
}

bool llc_exchange_slot_time(const struct llc_exchange *exchange, u64 epoch_ns, u64 slot, u64 *ns)
{
	__uint128_t time = (__uint128_t)slot * exchange->gate_ns + epoch_ns;

	*ns = (u64)time;
	return !(time >> 63);
}
