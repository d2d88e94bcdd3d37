// SPDX-License-Identifier: GPL-2.0-only
/*
 * A partition gets the share of the mask's bits that it has of the modelled ways: a bit need not be
 * a way. Masks are always contiguous and never empty, which every processor accepts.
 */
#include <sys/param.h>

#include "base/memory.h"
#include "host/cat/masks.h"

/* The work on one L3. */
struct carving {
	const struct resctrl *resctrl;
	const struct l3_domain *domain;
	const struct llc_config *config;
	bool isolate;
	uint32_t ways[LLC_MAX_CORES]; /* by partition; 0 if it has no core here */
	uint32_t bits[LLC_MAX_CORES];
};

static uint32_t width(uint64_t mask)
{
	return (uint32_t)__builtin_popcountll(mask);
}

static uint64_t run_of(uint32_t first, uint32_t bits)
{
	return (bits < 64 ? (1ULL << bits) - 1 : ~0ULL) << first;
}

static uint64_t longest_run(uint64_t mask)
{
	uint64_t longest = 0;

	while (mask) {
		uint64_t run = mask & ~(mask + (mask & -mask));

		longest = width(run) > width(longest) ? run : longest;
		mask &= ~run;
	}
	return longest;
}

static uint32_t fewest_bits(const struct resctrl *resctrl)
{
	return MAX(resctrl->min_bits, 1);
}

/* Gives each partition @bits for every @ways of its ways, and returns the total. */
static uint32_t size_partitions(struct carving *carving, uint32_t bits, uint32_t ways)
{
	uint32_t total = 0;

	for (uint32_t i = 0; i < carving->config->partitions; i++) {
		if (carving->ways[i])
			carving->bits[i] =
				MAX(carving->ways[i] * bits / ways, fewest_bits(carving->resctrl));
		total += carving->bits[i];
	}
	return total;
}

/* What the default group keeps in any case under --isolate: one end of each mask that it has. */
static uint64_t default_reserve(const struct carving *carving, bool top)
{
	const struct schemata *schemata = &carving->resctrl->default_group;
	uint64_t reserve = 0;

	for (size_t i = 0; carving->isolate && i < schemata->count; i++) {
		uint64_t run = longest_run(schemata->masks[i].bits);
		uint32_t kept = MIN(fewest_bits(carving->resctrl), width(run));

		if (run && schemata->masks[i].domain == carving->domain->id)
			reserve |= run_of((uint32_t)__builtin_ctzll(run) +
						  (top ? width(run) - kept : 0),
					  kept);
	}
	return reserve;
}

static uint64_t room_beside(const struct carving *carving, uint64_t avoided)
{
	uint64_t open =
		run_of(0, carving->resctrl->mask_bits) & ~avoided & ~carving->domain->exclusive;
	uint64_t below = longest_run(open & ~default_reserve(carving, true));
	uint64_t above = longest_run(open & ~default_reserve(carving, false));

	return width(above) > width(below) ? above : below;
}

/* The quietest stretch that has @wanted bits or, if none has, the longest that is allowed. */
static uint64_t find_room(const struct carving *carving, uint32_t wanted)
{
	const struct resctrl *resctrl = carving->resctrl;
	uint64_t groups = carving->domain->in_use, devices = resctrl->shareable;
	uint64_t defaults = schemata_bits(&resctrl->default_group, carving->domain->id);
	const uint64_t avoided[] = { groups | devices | defaults, groups | devices, groups,
				     devices };

	for (size_t i = 0; i < ARRAY_SIZE(avoided); i++) {
		if (width(room_beside(carving, avoided[i])) >= wanted)
			return room_beside(carving, avoided[i]);
	}
	return room_beside(carving, 0);
}

static void add_mask(struct schemata *schemata, const struct way_mask *like, uint64_t bits)
{
	schemata->masks[schemata->count++] =
		(struct way_mask){ like->resource, like->domain, bits };
}

/* With CDP, code and data get the same mask. */
static void give_mask(const struct carving *carving, struct schemata *group, uint64_t bits)
{
	const struct schemata *all = &carving->resctrl->default_group;

	for (size_t i = 0; i < all->count; i++) {
		if (all->masks[i].domain == carving->domain->id)
			add_mask(group, &all->masks[i], bits);
	}
}

/* Crowding the default group into another group's ways would harm that group. */
static uint64_t quietest_run(const struct carving *carving, uint64_t mask)
{
	uint64_t apart = longest_run(mask & ~carving->domain->in_use);

	return width(apart) >= fewest_bits(carving->resctrl) ? apart : longest_run(mask);
}

static void narrow_default(const struct carving *carving, uint64_t taken, struct cat_plan *plan)
{
	const struct schemata *all = &carving->resctrl->default_group;

	for (size_t i = 0; i < all->count; i++) {
		const struct way_mask *mask = &all->masks[i];
		uint64_t left = mask->bits & ~taken;

		if (mask->domain != carving->domain->id || left == mask->bits)
			continue;
		if (!carving->isolate) {
			plan->caveats |= CAT_MEETS_DEFAULT;
			continue;
		}
		add_mask(&plan->default_before, mask, mask->bits);
		add_mask(&plan->default_during, mask,
			 carving->resctrl->sparse_masks ? left : quietest_run(carving, left));
	}
}

static int carve(struct carving *carving, struct cat_plan *plan, struct error *error)
{
	uint32_t all_bits = carving->resctrl->mask_bits, all_ways = carving->config->llc.ways;
	uint32_t wanted = size_partitions(carving, all_bits, all_ways), next;
	uint64_t room = find_room(carving, wanted), taken = 0;

	for (uint32_t scale = all_bits; wanted > width(room) && scale;)
		wanted = size_partitions(carving, --scale, all_ways);
	if (!room || wanted > width(room))
		return run_failed(
			error,
			"its masks need %u bits, at least %u each, and L3 %u has %u to give; use fewer partitions",
			wanted, fewest_bits(carving->resctrl), carving->domain->id, width(room));
	next = (uint32_t)__builtin_ctzll(room);
	for (uint32_t i = 0; i < carving->config->partitions; i++) {
		if (!carving->ways[i])
			continue;
		give_mask(carving, &plan->groups[i], run_of(next, carving->bits[i]));
		taken |= run_of(next, carving->bits[i]);
		next += carving->bits[i];
		if (carving->bits[i] * all_ways != carving->ways[i] * all_bits)
			plan->caveats |= CAT_RESIZED;
	}
	plan->caveats |= taken & carving->resctrl->shareable ? CAT_MEETS_DEVICES : 0;
	plan->caveats |= taken & carving->domain->in_use ? CAT_MEETS_GROUPS : 0;
	narrow_default(carving, taken, plan);
	return 0;
}

bool cat_can_express(const struct llc_config *config)
{
	for (uint32_t i = 0; i < config->partitions; i++) {
		if (config->partition[i].sets != config->llc.sets)
			return false;
	}
	return true;
}

static int check_classes(const struct resctrl *resctrl, uint32_t wanted, struct error *error)
{
	uint32_t spare = resctrl->classes - MIN(resctrl->groups, resctrl->classes);

	if (wanted <= spare)
		return 0;
	return run_failed(
		error,
		"it needs %u class%s of service, and %u of the %u are free; use fewer partitions, or remove unused groups",
		wanted, wanted > 1 ? "es" : "", spare, resctrl->classes);
}

int cat_plan_make(const char *root, const struct resctrl *resctrl, const struct llc_config *config,
		  const struct cpulist *cpus, bool isolate, struct cat_plan *plan,
		  struct error *error)
{
	*plan = (struct cat_plan){ .group_count = config->partitions,
				   .groups = xcalloc(config->partitions, sizeof(*plan->groups)) };
	if (!cat_can_express(config))
		return run_failed(error, CAT_HAS_NO_SETS);
	if (check_classes(resctrl, config->partitions, error))
		return -1;
	for (uint32_t core = 0; core < config->cores; core++) {
		const struct l3_domain *domain = resctrl_domain_of(root, resctrl, cpus->cpu[core]);

		if (!domain)
			return run_failed(error, "the kernel does not say which L3 CPU %u uses",
					  cpus->cpu[core]);
		plan->domain_of[core] = domain->id;
		plan->group_of[core] = config->partition_of[core];
	}
	for (size_t i = 0; i < resctrl->domain_count; i++) {
		struct carving carving = { resctrl, &resctrl->domains[i], config,
					   .isolate = isolate };
		bool used = false;

		for (uint32_t core = 0; core < config->cores; core++) {
			uint32_t partition = config->partition_of[core];

			if (plan->domain_of[core] != carving.domain->id)
				continue;
			carving.ways[partition] = config->partition[partition].ways;
			used = true;
		}
		if (used && carve(&carving, plan, error))
			return -1;
	}
	return 0;
}

void cat_plan_free(struct cat_plan *plan)
{
	free(plan->groups);
	plan->groups = NULL;
}
