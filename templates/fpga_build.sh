#!/bin/sh
# {{ mark }}. It builds the bitstream again from the files beside it, without the checks.
# A variable overrides the path of each tool.
set -eu
cd "$(dirname "$0")"
{% for line in lines %}
{{ line }}
{%- endfor %}
