// A division by a constant power of two is a shift, and its remainder a mask.

(* techmap_celltype = "$div $mod" *)
module by_power_of_two (A, B, Y);
  parameter A_SIGNED = 0, B_SIGNED = 0, A_WIDTH = 1, B_WIDTH = 1, Y_WIDTH = 1;
  parameter _TECHMAP_CELLTYPE_ = "";
  parameter [B_WIDTH-1:0] _TECHMAP_CONSTMSK_B_ = 0, _TECHMAP_CONSTVAL_B_ = 0;
  input [A_WIDTH-1:0] A;
  input [B_WIDTH-1:0] B;
  output [Y_WIDTH-1:0] Y;

  localparam SIGNED = A_SIGNED && B_SIGNED;
  localparam [B_WIDTH-1:0] DIVISOR = _TECHMAP_CONSTVAL_B_;
  localparam FITS = (&_TECHMAP_CONSTMSK_B_ && DIVISOR != 0 && (DIVISOR & (DIVISOR - 1'b1)) == 0
    && !(SIGNED && DIVISOR[B_WIDTH-1])) === 1'b1;
  wire _TECHMAP_FAIL_ = !FITS;

  generate if (FITS) begin
    localparam SHIFT = $clog2(DIVISOR);
    wire negative = SIGNED ? A[A_WIDTH-1] : 1'b0;
    wire [A_WIDTH+SHIFT+Y_WIDTH-1:0] extended = {{SHIFT + Y_WIDTH{negative}}, A};
    wire [Y_WIDTH-1:0] shifted = extended[SHIFT+Y_WIDTH-1:SHIFT];
    if (SHIFT == 0)
      assign Y = _TECHMAP_CELLTYPE_ == "$div" ? shifted : {Y_WIDTH{1'b0}};
    else if (!SIGNED)
      assign Y = _TECHMAP_CELLTYPE_ == "$div" ? shifted : extended[SHIFT-1:0];
    else begin
      // A shift rounds down, but a signed division rounds towards zero.
      wire rounds_up = negative & |extended[SHIFT-1:0];
      if (_TECHMAP_CELLTYPE_ == "$div")
        assign Y = shifted + rounds_up;
      else
        assign Y = {{Y_WIDTH{rounds_up}}, extended[SHIFT-1:0]};
    end
  end endgenerate
endmodule
