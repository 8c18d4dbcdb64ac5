// Try: hover over `+`, then press Ctrl+. on the last line of logic and choose "Retime here".
// All the logic sits before the first register; the spare registers after it can move back into it.
module dot_product #(parameter W = 8) (
    input  wire           clk,
    input  wire           ce,
    input  wire [W-1:0]   a, b, c, d,
    input  wire [2*W-1:0] limit,
    output reg  [2*W:0]   y
);
    reg [2*W:0] p1, p2;

    wire [2*W:0] dot = a * b + c * d;

    always @(posedge clk)
        if (ce) begin
            p1 <= (dot > limit) ? limit : dot;
            p2 <= p1;
            y  <= p2;
        end
endmodule
