// Yosys gives these cases a value, where the language leaves them undefined.

(* techmap_celltype = "$div $mod" *)
module by_zero (A, B, Y);
  parameter A_SIGNED = 0, B_SIGNED = 0, A_WIDTH = 1, B_WIDTH = 1, Y_WIDTH = 1;
  parameter _TECHMAP_CELLTYPE_ = "";
  input [A_WIDTH-1:0] A;
  input [B_WIDTH-1:0] B;
  output [Y_WIDTH-1:0] Y;
  wire [Y_WIDTH-1:0] value;
  generate if (_TECHMAP_CELLTYPE_ == "$div")
    \$div #(.A_SIGNED(A_SIGNED), .B_SIGNED(B_SIGNED), .A_WIDTH(A_WIDTH), .B_WIDTH(B_WIDTH),
      .Y_WIDTH(Y_WIDTH)) divider (.A(A), .B(B), .Y(value));
  else
    \$mod #(.A_SIGNED(A_SIGNED), .B_SIGNED(B_SIGNED), .A_WIDTH(A_WIDTH), .B_WIDTH(B_WIDTH),
      .Y_WIDTH(Y_WIDTH)) divider (.A(A), .B(B), .Y(value));
  endgenerate
  assign Y = |B ? value : {Y_WIDTH{1'bx}};
endmodule

`ifdef PARALLEL_CASES
(* techmap_celltype = "$pmux" *)
module overlapping_items (A, B, S, Y);
  parameter WIDTH = 1, S_WIDTH = 1;
  input [WIDTH-1:0] A;
  input [WIDTH*S_WIDTH-1:0] B;
  input [S_WIDTH-1:0] S;
  output [WIDTH-1:0] Y;
  wire [WIDTH-1:0] any, none;
  \$pmux #(.WIDTH(WIDTH), .S_WIDTH(S_WIDTH)) ones (.A(A), .B(B), .S(S), .Y(any));
  \$pmux #(.WIDTH(WIDTH), .S_WIDTH(S_WIDTH)) zeros (.A(~A), .B(~B), .S(S), .Y(none));
  // A bit is undefined where the chosen items disagree.
  assign Y = any & (~none | {WIDTH{1'bx}});
endmodule
`endif
