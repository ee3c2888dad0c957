// Plays a person at a board. It needs a module `board` with active-high ports, and the macros
// BAUD_CYCLES and FRAME_CYCLES. It prints what the LEDs and the terminal show, and judges nothing.
module demo_bench;
  reg clk = 0, rx = 1, break_button = 0, next_button = 0;
  wire [4:0] leds;
  wire tx;
  board board (.clk(clk), .rx(rx), .buttons({break_button, next_button}), .leds(leds), .tx(tx));
  always #1 clk = !clk;

  reg [4:0] shown = 0;
  always @(negedge clk) if (leds !== shown) begin
    shown = leds;
    $display("leds %b", leds);
  end

  reg [7:0] character;
  reg [8*80-1:0] line = 0;
  event line_ends;
  always @(negedge tx) if ($time > 2) begin
    repeat (`BAUD_CYCLES / 2 + 1) @(negedge clk);
    repeat (8) begin
      repeat (`BAUD_CYCLES) @(negedge clk);
      character = {tx, character[7:1]};
    end
    if (character == 10) begin
      $display("line %0s", line);
      line = 0;
      -> line_ends;
    end else if (character != 13) line = {line, character};
  end

  task type_key(input [7:0] key);
    reg [9:0] bits;
    begin
      bits = {1'b1, key, 1'b0};
      repeat (10) begin
        rx = bits[0];
        bits = bits >> 1;
        repeat (`BAUD_CYCLES) @(negedge clk);
      end
    end
  endtask

  // It bounces at both ends, so that without debouncing it would count many times.
  task press(input which);
    begin
      repeat (2) begin
        repeat (5) begin
          if (which) break_button = !break_button; else next_button = !next_button;
          @(negedge clk);
        end
        repeat (`FRAME_CYCLES / 8) @(negedge clk);
      end
    end
  endtask

  // The status is taken when a table starts, so one that is under way is let pass.
  task settle;
    begin
      repeat (3 * `FRAME_CYCLES) @(negedge clk);
      repeat (4) @(line_ends);
    end
  endtask

  initial begin
    $display("stage cycle");
    repeat (37 * `FRAME_CYCLES) @(negedge clk);
    $display("stage glitch");
    type_key("3");
    type_key("g");
    settle;
    $display("stage first");
    type_key("1");
    press(1);
    settle;
    $display("stage second");
    press(0);
    press(1);
    repeat (20 * `FRAME_CYCLES) @(negedge clk);
    settle;
    $display("stage third");
    type_key("4");
    type_key("B");
    repeat (24 * `FRAME_CYCLES) @(negedge clk);
    settle;
    $finish;
  end
endmodule
