// SPDX-License-Identifier: GPL-2.0-only
#include <ctype.h>
#include <inttypes.h>
#include <string.h>

#include "base/memory.h"
#include "base/parse.h"
#include "host/cat/schemata.h"

const char *const l3_resource_names[L3_RESOURCES] = { "L3", "L3CODE", "L3DATA" };

/* "16=00fff", with the padding that some kernels put after the sign. */
static bool scan_mask(const char *text, struct way_mask *mask)
{
	uint64_t domain;
	size_t digits;

	if (!scan_number(&text, &domain) || domain > UINT32_MAX || *text++ != '=')
		return false;
	text += strspn(text, " ");
	digits = strspn(text, "0123456789abcdefABCDEF");
	mask->domain = (uint32_t)domain;
	mask->bits = strtoull(text, NULL, 16);
	return digits && digits <= 16 && !text[digits];
}

static int parse_masks(const char *text, enum l3_resource resource, struct schemata *schemata,
		       struct error *error)
{
	size_t count;
	char **pieces = split_list(text, ';', &count);
	int failed = 0;

	for (size_t i = 0; i < count && !failed && strcmp(pieces[i], "uninitialized") != 0; i++) {
		struct way_mask mask = { .resource = resource };

		if (!scan_mask(pieces[i], &mask))
			failed = bad_input(error, "'%.60s' is not DOMAIN=MASK", pieces[i]);
		else if (schemata_find(schemata, resource, mask.domain))
			failed = bad_input(error, "domain %u appears twice", mask.domain);
		else if (schemata->count == ARRAY_SIZE(schemata->masks))
			failed = bad_input(error, "there are more than %d domains", MAX_DOMAINS);
		else
			schemata->masks[schemata->count++] = mask;
	}
	free(pieces);
	return failed;
}

int schemata_parse(const char *text, struct schemata *schemata, struct error *error)
{
	size_t count;
	char **lines = split_list(text, '\n', &count);
	int failed = 0;

	schemata->count = 0;
	for (size_t i = 0; i < count && !failed; i++) {
		char *masks = lines[i];
		const char *name = strsep(&masks, ":");

		if (*name && !masks)
			failed = bad_input(error, "'%.60s' is not RESOURCE:MASKS", name);
		for (int resource = 0; masks && resource < L3_RESOURCES; resource++) {
			if (!strcmp(name, l3_resource_names[resource]))
				failed = parse_masks(masks, resource, schemata, error);
		}
	}
	free(lines);
	return failed;
}

char *schemata_text(const struct schemata *schemata)
{
	char *text = xstrdup("");

	for (enum l3_resource resource = 0; resource < L3_RESOURCES; resource++) {
		bool begun = false;

		for (size_t i = 0; i < schemata->count; i++) {
			const struct way_mask *mask = &schemata->masks[i];

			if (mask->resource != resource)
				continue;
			xappend(&text, "%s%c%u=%" PRIx64, begun ? "" : l3_resource_names[resource],
				begun ? ';' : ':', mask->domain, mask->bits);
			begun = true;
		}
		if (begun)
			xappend(&text, "\n");
	}
	return text;
}

const struct way_mask *schemata_find(const struct schemata *schemata, enum l3_resource resource,
				     uint32_t domain)
{
	for (size_t i = 0; i < schemata->count; i++) {
		if (schemata->masks[i].resource == resource && schemata->masks[i].domain == domain)
			return &schemata->masks[i];
	}
	return NULL;
}

uint64_t schemata_bits(const struct schemata *schemata, uint32_t domain)
{
	uint64_t bits = 0;

	for (size_t i = 0; i < schemata->count; i++)
		bits |= schemata->masks[i].domain == domain ? schemata->masks[i].bits : 0;
	return bits;
}
