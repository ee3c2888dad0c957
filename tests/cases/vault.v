// Sixteen words that show only after two keys in a row, which random inputs never give.
// Word 0 is written but never read. `alarm` and `tries` matter only in a state that no run reaches.
module vault (input clk, input write, input [3:0] address, input [31:0] key, output reg [7:0] q = 0);
  reg [7:0] words [0:15];
  reg [2:0] stage = 3'b001;
  reg [7:0] fetched = 0;
  reg [3:0] tries = 0;
  reg alarm = 0;
  integer i;
  initial for (i = 0; i < 16; i = i + 1) words[i] = 0;

  always @(posedge clk) begin
    if (write) words[address] <= key[7:0];
    stage <= 3'b001;
    if (stage[0] && key == 32'hc0ffee42) stage <= 3'b010;
    if (stage[1] && key == 32'h0ddba115) stage <= 3'b100;
    fetched <= stage[2] && address != 0 ? words[address] : 8'd0;
    tries <= tries + stage[1];
    alarm <= &tries;
    q <= stage[0] && stage[2] && alarm ? 8'hff : fetched;
  end
endmodule
