# SPDX-License-Identifier: GPL-2.0-only
# libarchive does not check the CRC of gzip data, so zlib reads that.
PACKAGES += zlib
