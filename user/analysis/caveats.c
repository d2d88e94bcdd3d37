// SPDX-License-Identifier: GPL-2.0-only
/* What makes a comparison of the model with a real machine weak. */
#include "analysis/hardware.h"
#include "base/memory.h"
#include "host/caches.h"
#include "host/processor.h"
#include "host/sysfs.h"

#define CPU_FILE "/sys/devices/system/cpu/cpu%u/"

struct survey {
	const char *root;
	const struct result *result;
	struct host_cache caches[CACHE_KINDS]; /* of the first core */
};

static char *other_machine(const struct survey *survey)
{
	const struct llc_config *config = &survey->result->machine.config;
	const struct llc_geometry modelled[] = { config->l1d, config->l2, config->llc };

	for (int kind = CACHE_L1D; kind < CACHE_KINDS; kind++) {
		const struct host_cache *real = &survey->caches[kind];

		if (real->origin == CACHE_UNKNOWN)
			return xstrdup(
				"This machine does not describe all its caches, so the model's may differ from them.");
		if (real->geometry.sets != modelled[kind - CACHE_L1D].sets ||
		    real->geometry.ways != modelled[kind - CACHE_L1D].ways ||
		    real->line_bytes != config->line_bytes)
			return xstrdup(
				"The modelled machine is not this one, so their counts cannot be compared; --machine host models this one.");
	}
	return NULL;
}

static char *victim_cache(const struct survey *survey)
{
	if (survey->caches[CACHE_L3].inclusion != NOT_INCLUSIVE)
		return NULL;
	return xstrdup(
		"This L3 is not inclusive, unlike the model's: a core can keep about its L2 on top of its share, and loses no line to a recall.");
}

static char *separate_l3s(const struct survey *survey)
{
	const struct cpulist *cpus = &survey->result->machine.cores;
	uint64_t first, other;

	if (!host_l3_id(survey->root, cpus->cpu[0], &first))
		return NULL;
	for (unsigned int i = 1; i < cpus->count; i++) {
		if (host_l3_id(survey->root, cpus->cpu[i], &other) && other != first)
			return xasprintf(
				"CPUs %u and %u are on different L3s, so they share no cache as they do in the model.",
				cpus->cpu[0], cpus->cpu[i]);
	}
	return NULL;
}

static char *smt_siblings(const struct survey *survey)
{
	const struct cpulist *cpus = &survey->result->machine.cores;
	struct cpulist siblings;

	for (unsigned int i = 0; i < cpus->count; i++) {
		sysfs_cpus(survey->root, &siblings, CPU_FILE "topology/thread_siblings_list",
			   cpus->cpu[i]);
		for (unsigned int later = i + 1; later < cpus->count; later++) {
			if (cpulist_find(&siblings, cpus->cpu[later]) >= 0)
				return xasprintf(
					"CPUs %u and %u are SMT siblings, so they share the L1 and L2 that the model keeps private.",
					cpus->cpu[i], cpus->cpu[later]);
		}
	}
	return NULL;
}

static char *mixed_cores(const struct survey *survey)
{
	const struct cpulist *cpus = &survey->result->machine.cores;
	uint32_t first = hybrid_pmu_of(survey->root, cpus->cpu[0]);

	for (unsigned int i = 1; first && i < cpus->count; i++) {
		if (hybrid_pmu_of(survey->root, cpus->cpu[i]) != first)
			return xasprintf(
				"CPUs %u and %u are cores of different kinds, and the model gives both the same caches.",
				cpus->cpu[0], cpus->cpu[i]);
	}
	return NULL;
}

static char *virtual_machine(const struct survey *survey)
{
	if (!processor_read(survey->root).virtual_machine)
		return NULL;
	return xstrdup(
		"This is a virtual machine: other guests may share its caches, and its CPUs may move.");
}

static char *predictable_accesses(const struct survey *survey)
{
	const struct result *result = survey->result;

	for (size_t i = 0; i < result->scenario_count; i++) {
		for (uint32_t core = 0; core < result->machine.config.cores; core++) {
			const struct workload *workload = &result->scenarios[i]->workloads[core];

			if (workload->trace)
				return xstrdup(
					"A trace is replayed from a list, which adds up to one LLC reference for every 16 accesses; its fetches become loads, and regular stretches are prefetched.");
			if (workload->pattern == PATTERN_SEQUENTIAL ||
			    workload->pattern == PATTERN_STRIDED)
				return xstrdup(
					"The processor prefetches a regular pattern, and the model does not; chase and uniform defeat that.");
			if (workload->pattern == PATTERN_CONFLICT)
				return xstrdup(
					"A real L3 picks its set by a hash of the physical address, so lines that conflict in the model need not there.");
		}
	}
	return NULL;
}

char **hardware_warnings(const char *root, const struct result *result)
{
	static char *(*const checks[])(const struct survey *) = {
		other_machine, victim_cache,	separate_l3s,	      smt_siblings,
		mixed_cores,   virtual_machine, predictable_accesses,
	};
	char **warnings = xcalloc(ARRAY_SIZE(checks) + 1, sizeof(*warnings));
	struct survey survey = { .root = root, .result = result };
	size_t count = 0;

	host_caches_read(root, result->machine.cores.cpu[0], survey.caches);
	for (size_t i = 0; i < ARRAY_SIZE(checks); i++) {
		warnings[count] = checks[i](&survey);
		count += warnings[count] != NULL;
	}
	return warnings;
}
