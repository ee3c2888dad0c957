{% for line in bench.header -%}
{{ line }}
{% endfor %}
library ieee;
use ieee.std_logic_1164.all;

entity {{ bench.module }}_tb is
end entity;

architecture bench of {{ bench.module }}_tb is
{%- if bench.clocked %}
  signal clk : std_logic := '0';
{%- endif %}
{%- for pin in bench.inputs %}
  signal {{ pin.name }} : {{ pin.shape }};
{%- endfor %}
{%- for pin in bench.outputs %}
  signal {{ pin.name }} : {{ pin.shape }};
{%- endfor %}
begin
  dut : entity work.{{ bench.module }}
    port map (
{%- if bench.clocked %}
      clk => clk,
{%- endif %}
{%- for pin in bench.inputs %}
      {{ pin.name }} => {{ pin.name }},
{%- endfor %}
{%- for pin in bench.outputs %}
      {{ pin.name }} => {{ pin.name }}{% if !loop.last %},{% endif %}
{%- endfor %}
    );

  process
    variable steps, failures : natural := 0;

    procedure apply(
{%- for pin in bench.inputs %}
      new_{{ pin.name }} : {{ pin.shape }}{% if !loop.last %};{% endif %}
{%- endfor %}
    ) is
    begin
{%- for pin in bench.inputs %}
      {{ pin.name }} <= new_{{ pin.name }};
{%- endfor %}
      steps := steps + 1;
      wait for 1 ns;
    end procedure;

    procedure check(
{%- for pin in bench.outputs %}
      expected_{{ pin.name }} : {{ pin.shape }}{% if !loop.last %};{% endif %}
{%- endfor %}
    ) is
    begin
{%- for pin in bench.outputs %}
      if {{ pin.name }} /= expected_{{ pin.name }} then
        report "FAIL: step " & integer'image(steps) & ": {{ pin.name }} is wrong" severity error;
        failures := failures + 1;
      end if;
{%- endfor %}
    end procedure;
{%- if bench.clocked %}

    procedure clock_edge is
    begin
      clk <= '1';
      wait for 1 ns;
      clk <= '0';
    end procedure;
{%- endif %}
  begin
{%- for line in bench.steps %}
  {{ line }}
{%- endfor %}
    assert failures = 0
      report "FAIL: {{ bench.module }}, " & integer'image(failures) & " wrong outputs"
      severity failure;
    report "PASS: {{ bench.module }}, " & integer'image(steps) & " steps";
    wait;
  end process;
end architecture;
