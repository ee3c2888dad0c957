{% for line in header -%}
{{ line }}
{% endfor %}
`default_nettype none
// verilator lint_off DECLFILENAME
{% for module in modules %}
{% for line in module.header -%}
{{ line }}
{% endfor -%}
module {{ module.name }} {% if let Some(width) = module.width %}#(
  parameter WIDTH = {{ width }}
) {% endif %}(
{%- for line in module.ports %}
  {{ line }}
{%- endfor %}
);
{% if module.uses_mux %}
  // A multiplexer for each bit.
  function [WIDTH-1:0] mux(input [WIDTH-1:0] condition, at_one, at_zero);
    integer index;
    for (index = 0; index < WIDTH; index = index + 1)
      mux[index] = condition[index] ? at_one[index] : at_zero[index];
  endfunction
{% endif %}
{%- for line in module.body %}
{{ line }}
{%- endfor %}

endmodule
{% endfor %}
// verilator lint_on DECLFILENAME
`default_nettype wire
