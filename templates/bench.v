{% for line in bench.header -%}
{{ line }}
{% endfor %}
module {{ bench.module }}_tb;
{%- if bench.clocked %}
  reg  clk = 1'b0;
{%- endif %}
{%- for pin in bench.inputs %}
  reg  {{ pin.shape }}{{ pin.name }};
{%- endfor %}
{%- for pin in bench.outputs %}
  wire {{ pin.shape }}{{ pin.name }};
{%- endfor %}
  integer steps = 0;
  integer failures = 0;

  {{ bench.module }} dut (
{%- if bench.clocked %}
    .clk(clk),
{%- endif %}
{%- for pin in bench.inputs %}
    .{{ pin.name }}({{ pin.name }}),
{%- endfor %}
{%- for pin in bench.outputs %}
    .{{ pin.name }}({{ pin.name }}){% if !loop.last %},{% endif %}
{%- endfor %}
  );

  task apply(
{%- for pin in bench.inputs %}
    input {{ pin.shape }}new_{{ pin.name }}{% if !loop.last %},{% endif %}
{%- endfor %}
  );
    begin
{%- for pin in bench.inputs %}
      {{ pin.name }} = new_{{ pin.name }};
{%- endfor %}
      steps = steps + 1;
      #1;
    end
  endtask

  task check(
{%- for pin in bench.outputs %}
    input {{ pin.shape }}expected_{{ pin.name }}{% if !loop.last %},{% endif %}
{%- endfor %}
  );
    begin
{%- for pin in bench.outputs %}
      if ({{ pin.name }} !== expected_{{ pin.name }}) begin
        $display("FAIL: step %0d: {{ pin.name }} is %b, expected %b", steps, {{ pin.name }}, expected_{{ pin.name }});
        failures = failures + 1;
      end
{%- endfor %}
    end
  endtask
{% if bench.clocked %}
  task clock_edge;
    begin
      clk = 1'b1;
      #1 clk = 1'b0;
    end
  endtask
{% endif %}
  initial begin
{%- for line in bench.steps %}
  {{ line }}
{%- endfor %}
    if (failures == 0) $display("PASS: {{ bench.module }}, %0d steps", steps);
    else $display("FAIL: {{ bench.module }}, %0d wrong outputs", failures);
`ifdef __ICARUS__
    // Verilog-2005 has no way to set the exit status.
    $finish_and_return(failures != 0);
`else
    if (failures != 0) $stop;
    $finish;
`endif
  end
endmodule
