// {{ mark }}. It connects a module to the pins of a board.
module {{ top }} (
  {{ ports|join(",\n  ") }}
);
{% for wire in wires %}
  wire {{ wire }};
{%- endfor %}

  {{ module }} top (
    {{ connections|join(",\n    ") }}
  );
{% for assignment in assignments %}
  assign {{ assignment }};
{%- endfor %}

endmodule
