// Counts events, and sends the count on a serial line at 115200 baud from a clock of 12 MHz.
module beacon (input clk, input rst, input event_in, input send, output [3:0] leds, output tx);
  reg [7:0] count = 0;
  always @(posedge clk)
    if (rst) count <= 0;
    else if (event_in) count <= count + 1;
  assign leds = count[7:4];

  reg [6:0] divider = 0;
  reg [3:0] position = 0;
  reg [8:0] inverted = 0;
  always @(posedge clk)
    if (rst) begin
      divider <= 0;
      position <= 0;
      inverted <= 0;
    end else if (position == 0) begin
      if (send) begin
        inverted <= {~count, 1'b1};
        position <= 1;
      end
    end else if (divider == 103) begin
      divider <= 0;
      position <= position == 10 ? 0 : position + 1;
      inverted <= inverted >> 1;
    end else divider <= divider + 1;
  assign tx = !inverted[0];
endmodule
