// Try: read the limit above the module, then choose "C-slow by 4".
// One round of a toy cipher feeds itself, so retiming cannot help; four blocks at once give each adder its own stage.
module round_loop #(parameter W = 16) (
    input  wire           clk,
    input  wire           rst,
    input  wire           start,
    input  wire [4*W-1:0] block,
    output wire [4*W-1:0] result,
    output wire           done
);
    reg [W-1:0] a, b, c, d;
    reg [3:0]   rounds_left;

    wire [W-1:0] a1 = a + b;
    wire [W-1:0] d1 = {d[0], d[W-1:1]} ^ a1;
    wire [W-1:0] c1 = c + {d1[2:0], d1[W-1:3]};
    wire [W-1:0] b1 = b ^ c1;
    wire [W-1:0] a2 = a1 + {b1[3:0], b1[W-1:4]};
    wire [W-1:0] d2 = d1 ^ a2;
    wire [W-1:0] c2 = c1 + {d2[1:0], d2[W-1:2]};
    wire [W-1:0] b2 = b1 ^ c2;

    assign result = {a, b, c, d};
    assign done = rounds_left == 4'd0;

    always @(posedge clk)
        if (start)
            {a, b, c, d} <= block;
        else if (!done) begin
            a <= a2;
            b <= b2;
            c <= c2;
            d <= d2;
        end

    always @(posedge clk)
        if (rst)
            rounds_left <= 4'd0;
        else if (start)
            rounds_left <= 4'd10;
        else if (!done)
            rounds_left <= rounds_left - 4'd1;
endmodule
