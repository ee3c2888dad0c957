// {{ mark }}. nextpnr does not time a path through a LUT of fewer than four inputs.
{%- for inputs in 1..4 %}

module LUT{{ inputs }} (output F, input I0{% for pin in 1..inputs %}, I{{ pin }}{% endfor %});
  parameter [{{ (1 << inputs) - 1 }}:0] INIT = 0;
  LUT4 #(.INIT({ {{ 16 >> inputs }} {INIT} })) _TECHMAP_REPLACE_ (
    .F(F){% for pin in 0..4 %}, .I{{ pin }}({% if pin < inputs %}I{{ pin }}{% else %}1'b1{% endif %}){% endfor %}
  );
endmodule
{%- endfor %}
