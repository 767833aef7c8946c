"""The editor's own limits, which are tighter than those of a command. `docs/editor.md` has them."""

TEXT_BYTES = 2**20
#: JSON may take several bytes for a character of the text.
MESSAGE_BYTES = 4 * TEXT_BYTES
UPLOAD_BYTES = 64 * 2**20
#: Of each input file, only this many values are run.
INPUT_VALUES = 2**22
RUN_SECONDS = 20
DOWNLOAD_SECONDS = 120
WORKER_BYTES = 3 * 2**30
