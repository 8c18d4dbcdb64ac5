/** Under the target `unit`: three operators in a row, and two spare registers after them. */
export const CHAIN = `module chain (input clk, input [7:0] a, b, c, d, output reg [7:0] y);
    reg [7:0] p1, p2;
    wire [7:0] sum = a + b;
    wire [7:0] mixed = sum ^ c;

    always @(posedge clk) begin
        p1 <= mixed - d;
        p2 <= p1;
        y  <= p2;
    end
endmodule
`;

/** Three operators in a loop with one register. */
export const LOOP = `module spin (input clk, input [7:0] a, output reg [7:0] total);
    always @(posedge clk) total <= ((total + a) ^ a) - total;
endmodule
`;
