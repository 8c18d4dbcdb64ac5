// Try: read the limit above the module, then choose "Pipeline" with one or two more stages.
// The new stages stall with ce, and out_valid keeps step with y and stays low after a reset.
module fir_filter #(parameter W = 8) (
    input  wire                  clk,
    input  wire                  rst,
    input  wire                  ce,
    input  wire                  in_valid,
    input  wire signed [W-1:0]   x,
    input  wire signed [W-1:0]   h0, h1, h2, h3,
    output reg                   out_valid,
    output reg  signed [2*W+1:0] y
);
    reg signed [W-1:0] x1, x2, x3;

    always @(posedge clk)
        if (ce) begin
            x1 <= x;
            x2 <= x1;
            x3 <= x2;
            y  <= x * h0 + x1 * h1 + x2 * h2 + x3 * h3;
        end

    always @(posedge clk)
        if (rst)
            out_valid <= 1'b0;
        else if (ce)
            out_valid <= in_valid;
endmodule
