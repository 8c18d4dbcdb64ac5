// Try: "Systolic form". x and clear are broadcast to every cell; afterwards they pass from one cell to the next.
// Hold a, pulse clear, then feed x from its lowest bit: the product's bits follow one cycle behind.
module systolic_multiplier #(parameter W = 8) (
    input  wire         clk,
    input  wire         clear,
    input  wire [W-1:0] a,
    input  wire         x,
    output wire         product
);
    wire sums [0:W];

    assign sums[W] = 1'b0;
    assign product = sums[0];

    genvar i;
    generate
        for (i = 0; i < W; i = i + 1) begin : g_cell
            reg sum, carry;
            wire [1:0] total = {1'b0, a[i] & x} + {1'b0, sums[i+1]} + {1'b0, carry};

            always @(posedge clk)
                if (clear) begin
                    sum   <= 1'b0;
                    carry <= 1'b0;
                end else begin
                    sum   <= total[0];
                    carry <= total[1];
                end

            assign sums[i] = sum;
        end
    endgenerate
endmodule
