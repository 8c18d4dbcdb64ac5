// Try: press Ctrl+. on a line of logic and choose "Unfold by 2", for a filter that takes two samples a cycle.
// The output feeds back through a multiplier, so no register can be added; the preview gives the bound per sample.
module iir_filter #(
    parameter W = 8,
    // Fractions of 16: y[n] = (B0 x[n] + B1 x[n-1] + A2 y[n-2]) / 16.
    parameter signed [4:0] B0 = 3, B1 = 3, A2 = 10
) (
    input  wire                clk,
    input  wire                rst,
    input  wire                ce,
    input  wire signed [W-1:0] x,
    output reg  signed [W-1:0] y
);
    reg signed [W-1:0] x1, y2;

    wire signed [W+3:0] sum = B0 * x + B1 * x1 + A2 * y2;

    always @(posedge clk)
        if (rst) begin
            x1 <= 0;
            y  <= 0;
            y2 <= 0;
        end else if (ce) begin
            x1 <= x;
            y  <= sum[W+3:4];
            y2 <= y;
        end
endmodule
