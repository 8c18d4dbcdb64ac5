// Try: "Retime module", and watch the delay line move into the chain of adders.
// Leiserson and Saxe's correlator: it counts how many of the last four symbols match a pattern.
module correlator #(
    parameter W = 8,
    parameter [W-1:0] A0 = 3, A1 = 1, A2 = 4, A3 = 1
) (
    input  wire         clk,
    input  wire [W-1:0] x,
    output wire [2:0]   score
);
    reg [W-1:0] x0, x1, x2, x3;

    wire [2:0] sum3 = {2'b00, x3 == A3};
    wire [2:0] sum2 = sum3 + {2'b00, x2 == A2};
    wire [2:0] sum1 = sum2 + {2'b00, x1 == A1};

    assign score = sum1 + {2'b00, x0 == A0};

    always @(posedge clk) begin
        x0 <= x;
        x1 <= x0;
        x2 <= x1;
        x3 <= x2;
    end
endmodule
