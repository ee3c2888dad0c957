// A watchdog that is only partly protected: its deadline is voted on, and its timer is not.

module voted_register (input clk, load, input [3:0] d, output [3:0] q);
  reg [3:0] a = 9, b = 9, c = 9;
  assign q = a & b | a & c | b & c;
  always @(posedge clk) {a, b, c} <= {3{load ? d : q}};
endmodule

module timer (input clk, clear, output reg [3:0] ticks = 0);
  reg [1:0] prescaler = 0;
  always @(posedge clk) prescaler <= prescaler + 1;
  always @(posedge clk) if (clear) ticks <= 0; else if (prescaler == 3) ticks <= ticks + 1;
endmodule

module watchdog (input clk, kick, configure, input [3:0] setting, output reg expired = 0);
  wire [3:0] limit, ticks;
  voted_register deadline (clk, configure, setting, limit);
  timer elapsed (clk, kick, ticks);
  always @(posedge clk) expired <= !kick && (expired || ticks >= limit);
endmodule
