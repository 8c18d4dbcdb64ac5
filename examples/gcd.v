// Try: press Ctrl+. on `a > b` and choose "Precompute".
// The loop compares, selects and subtracts with one register in it, so retiming cannot help; a flag register can.
module gcd #(parameter W = 24) (
    input  wire         clk,
    input  wire         load,
    input  wire [W-1:0] first, second,
    output reg  [W-1:0] a,
    output wire         done
);
    reg [W-1:0] b;

    wire a_larger = a > b;
    wire [W-1:0] larger  = a_larger ? a : b;
    wire [W-1:0] smaller = a_larger ? b : a;
    wire [W-1:0] rest    = larger - smaller;

    always @(posedge clk)
        if (load) begin
            a <= first;
            b <= second;
        end else if (a_larger) begin
            a <= rest;
        end else begin
            b <= rest;
        end

    assign done = b == 0;
endmodule
