// SPDX-License-Identifier: GPL-2.0-only
/* The engine in /dev/llcshare. */
#include <errno.h>
#include <fcntl.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/memory.h"
#include "engine/engine.h"

/* A session is the open file. */
static int call(const int *fd, unsigned long command, void *argument)
{
	return TEMP_FAILURE_RETRY(ioctl(*fd, command, argument)) < 0 ? -errno : 0;
}

static int explain_open(int cause, struct error *error)
{
	if (cause == EACCES || cause == EPERM)
		return run_failed(error, "no permission for " LLCSHARE_DEVICE
					 "; use sudo, or join the llcshare group");
	if (cause == ENOENT || cause == ENODEV || cause == ENXIO)
		return run_failed(
			error,
			"the module is not loaded; use 'sudo insmod llcshare.ko' or 'sudo modprobe llcshare'");
	return run_failed(error, "cannot open " LLCSHARE_DEVICE ": %s; see 'llcbench doctor'",
			  strerror(cause));
}

int kernel_engine_probe(struct error *error)
{
	struct llcshare_info info = { 0 };
	int fd = open(LLCSHARE_DEVICE, O_RDWR | O_CLOEXEC);

	if (fd < 0)
		return explain_open(errno, error);
	call(&fd, LLCSHARE_IOC_INFO, &info);
	close(fd);
	if (info.abi_version < LLCSHARE_ABI_VERSION)
		return run_failed(
			error,
			LLCSHARE_DEVICE
			" does not serve ABI version %d; rebuild the module and load it again",
			LLCSHARE_ABI_VERSION);
	return 0;
}

static struct llcshare_geometry export_geometry(struct llc_geometry cache)
{
	return (struct llcshare_geometry){ cache.sets, cache.ways };
}

void kernel_engine_describe(const struct llc_config *config, const struct cpulist *cpus,
			    uint64_t gate_ns, struct llcshare_config *description)
{
	*description = (struct llcshare_config){
		.abi_version = LLCSHARE_ABI_VERSION,
		.cores = config->cores,
		.line_bytes = config->line_bytes,
		.slot_cycles = config->slot_cycles,
		.l1_cycles = config->l1_cycles,
		.l2_cycles = config->l2_cycles,
		.l1i = export_geometry(config->l1i),
		.l1d = export_geometry(config->l1d),
		.l2 = export_geometry(config->l2),
		.llc = export_geometry(config->llc),
		.victim = config->victim,
		.replacement = config->replacement,
		.partitions = config->partitions,
		.schedule_length = config->schedule_length,
		.seed = config->seed,
		.warmup = config->warmup,
		.gate_ns = gate_ns,
	};
	memcpy(description->schedule, config->schedule, config->schedule_length);
	for (uint32_t core = 0; core < config->cores; core++)
		description->core[core] =
			(struct llcshare_core){ cpus->cpu[core], config->partition_of[core] };
	for (uint32_t i = 0; i < config->partitions; i++) {
		const struct llc_partition *from = &config->partition[i];

		description->partition[i] =
			(struct llcshare_partition){ from->sharing,   from->sets,      from->ways,
						     from->first_set, from->first_way, 0 };
	}
}

static void kernel_close(void *session)
{
	close(*(int *)session);
	free(session);
}

static int kernel_open(const struct llc_config *config, const struct cpulist *cpus,
		       uint64_t gate_ns, void **session)
{
	struct llcshare_config description;
	int fd = open(LLCSHARE_DEVICE, O_RDWR | O_CLOEXEC), err;

	if (fd < 0)
		return -errno;
	kernel_engine_describe(config, cpus, gate_ns, &description);
	err = call(&fd, LLCSHARE_IOC_CONFIGURE, &description);
	if (err)
		close(fd);
	else
		*session = memcpy(xcalloc(1, sizeof(fd)), &fd, sizeof(fd));
	return err;
}

static int kernel_attach(void *session, uint32_t core)
{
	return call(session, LLCSHARE_IOC_ATTACH, &(struct llcshare_attach){ .core = core });
}

static int kernel_submit(void *session, uint32_t core, const uint64_t *accesses, uint32_t count)
{
	struct llcshare_batch batch = {
		.accesses = (uintptr_t)accesses,
		.count = count,
		.flags = count ? 0 : LLCSHARE_BATCH_LAST,
		.core = core,
	};

	return call(session, LLCSHARE_IOC_SUBMIT, &batch);
}

static int kernel_release(void *session, struct llcshare_release *release)
{
	return call(session, LLCSHARE_IOC_RELEASE, release);
}

static int kernel_wait(void *session, uint32_t core)
{
	return call(session, LLCSHARE_IOC_WAIT, &(struct llcshare_attach){ .core = core });
}

static int kernel_counts(void *session, uint32_t core, struct llc_counts *counts)
{
	const size_t start = offsetof(struct llcshare_counts, accesses);
	struct llcshare_counts reply = { .core = core };
	int err = call(session, LLCSHARE_IOC_COUNTS, &reply);

	/* The module asserts that the two layouts agree. */
	memcpy(counts, (const char *)&reply + start, sizeof(*counts));
	return err;
}

static void kernel_abort(void *session)
{
	call(session, LLCSHARE_IOC_ABORT, NULL);
}

const struct engine kernel_engine = {
	.name = "kernel",
	.open = kernel_open,
	.attach = kernel_attach,
	.submit = kernel_submit,
	.release = kernel_release,
	.wait = kernel_wait,
	.counts = kernel_counts,
	.abort = kernel_abort,
	.close = kernel_close,
};
