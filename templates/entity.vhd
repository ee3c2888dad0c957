{% for line in header -%}
{{ line }}
{% endfor -%}
{% for entity in entities %}
{% for line in entity.header -%}
{{ line }}
{% endfor -%}
library ieee;
use ieee.std_logic_1164.all;
{%- if entity.uses.numeric_std %}
use ieee.numeric_std.all;
{%- endif %}

entity {{ entity.name }} is
{%- if !entity.generics.is_empty() %}
  generic (
    {{ entity.generics.join(";\n    ") }}
  );
{%- endif %}
  port (
{%- for line in entity.ports %}
    {{ line }}
{%- endfor %}
  );
end entity;

architecture rtl of {{ entity.name }} is
{%- if entity.is_kept %}
  attribute keep_hierarchy : string;
  attribute dont_touch : string;
  attribute syn_hier : string;
  attribute keep_hierarchy of rtl : architecture is "yes";
  attribute dont_touch of rtl : architecture is "yes";
  attribute syn_hier of rtl : architecture is "hard";
{% endif %}
{%- if entity.uses.any_bit %}
  function any_bit(word : std_logic_vector) return std_logic is
    variable found : std_logic := '0';
  begin
    for index in word'range loop
      found := found or word(index);
    end loop;
    return found;
  end function;
{% endif %}
{%- if entity.uses.as_logic %}
  function as_logic(condition : boolean) return std_logic is
  begin
    if condition then return '1'; else return '0'; end if;
  end function;
{% endif %}
{%- if entity.uses.choose_bit %}
  function choose(condition, at_one, at_zero : std_logic) return std_logic is
  begin
    if condition = '1' then return at_one; else return at_zero; end if;
  end function;
{% endif %}
{%- if entity.uses.choose_word %}
  function choose(condition : std_logic; at_one, at_zero : std_logic_vector)
    return std_logic_vector is
  begin
    if condition = '1' then return at_one; else return at_zero; end if;
  end function;
{% endif %}
{%- if entity.uses.mux %}
  -- A multiplexer for each bit.
  function mux(condition, at_one, at_zero : std_logic_vector(WIDTH - 1 downto 0))
    return std_logic_vector is
    variable picked : std_logic_vector(WIDTH - 1 downto 0);
  begin
    for index in picked'range loop
      if condition(index) = '1' then
        picked(index) := at_one(index);
      else
        picked(index) := at_zero(index);
      end if;
    end loop;
    return picked;
  end function;
{% endif %}
{%- for line in entity.declarations %}
{{ line }}
{%- endfor %}
begin
{%- for line in entity.body %}
{{ line }}
{%- endfor %}
end architecture;
{%- if !loop.last %}
{% endif %}
{%- endfor %}
