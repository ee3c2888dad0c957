{% for line in header -%}
{{ line }}
{% endfor %}
`default_nettype none
{%- for warning in waived %}
// verilator lint_off {{ warning }}
{%- endfor %}
{% for module in modules %}
{% for line in module.header -%}
{{ line }}
{% endfor -%}
{% if module.is_kept -%}
(* keep_hierarchy = "yes", dont_touch = "yes", syn_hier = "hard" *)
{% endif -%}
module {{ module.name }} {% if !module.parameters.is_empty() %}#(
  {{ module.parameters.join(",\n  ") }}
) {% endif %}(
{%- for line in module.ports %}
  {{ line }}
{%- endfor %}
);
{% for line in module.body %}
{{ line }}
{%- endfor %}

endmodule
{% endfor %}
{%- for warning in waived %}
// verilator lint_on {{ warning }}
{%- endfor %}
`default_nettype wire
