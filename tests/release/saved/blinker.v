module blinker (
    input clk, rst_n, enable, mode,
    output reg [1:0] count = 0,
    output alarm
);
  reg shadow = 0;
  assign alarm = shadow != count[0];
  always @(posedge clk)
    if (!rst_n) {count, shadow} <= 0;
    else if (enable && mode) {count, shadow} <= {count + 2'd1, !shadow};
endmodule
