// A controller in another style: no initial values, a reset that is active low and sets some
// registers to 1, a window that counts down, and other names.
module dut (
    input clk, rst_n, strobe, tick, a, b, c, d,
    output y, trusted, flashing, flash, restart,
    output [3:0] healthy, output reg [2:0] seated, output reg [7:0] counts
);
  reg [3:0] ok, erred, erring;
  reg [2:0] left, halves;
  reg may_restart;
  wire [2:0] seat = seated & {3{d}} | ~seated & {c, b, a};
  assign y = seat[0] & seat[1] | seat[2] & (seat[0] | seat[1]);
  wire [3:0] differs = {d, c, b, a} ^ {4{y}}, errs = erring | differs, sound = ok & ~differs;
  wire [2:0] backs = seated & {3{sound[3]}} | ~seated & sound[2:0];
  assign healthy = ok, flash = halves[0], flashing = (ok & (ok - 4'd1)) == 0;
  assign trusted = !flashing && (backs & (backs - 3'd1)) != 0;
  assign restart = !rst_n || may_restart && flashing && tick && &halves;
  wire [3:0] full = {counts[7:6] == 2, counts[5:4] == 2, counts[3:2] == 2, counts[1:0] == 2};
  wire [3:0] stays = ok & ~(errs & (erred | full));
  integer i;
  always @(posedge clk) begin
    erring <= strobe ? 4'd0 : errs;
    if (flashing && tick) halves <= halves + 3'd1;
    if (strobe && !flashing) begin
      {ok, erred} <= {stays, errs};
      left <= left == 0 ? 3'd5 : left - 3'd1;
      for (i = 0; i < 4; i = i + 1)
        if (stays[i]) counts[2*i+:2] <= left == 0 ? 2'd0 : counts[2*i+:2] + errs[i];
      if (!stays[3]) seated <= 0;
      else if (seated == 0) seated <= !stays[2] ? 3'd4 : !stays[1] ? 3'd2 : {2'd0, !stays[0]};
    end
    if (restart) begin
      {erred, erring, halves, seated, counts} <= 0;
      {ok, left, may_restart} <= {4'hf, 3'd5, !rst_n};
    end
  end
endmodule
