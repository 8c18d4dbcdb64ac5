// Try: raise LENGTH and watch the period grow. Set it back to 6, choose "Systolic form", and raise it again.
// A pushed key ripples through the cells: each keeps the larger key and offers the smaller to the next. 0 is empty.
module priority_queue #(parameter W = 8, parameter LENGTH = 6) (
    input  wire         clk,
    input  wire         rst,
    input  wire         push,
    input  wire         pop,
    input  wire [W-1:0] key,
    output wire [W-1:0] largest
);
    wire [W-1:0] offered [0:LENGTH] /* verilator split_var */;
    wire [W-1:0] kept [0:LENGTH];

    assign offered[0] = push ? key : {W{1'b0}};
    assign kept[LENGTH] = {W{1'b0}};
    assign largest = kept[0];

    genvar i;
    generate
        for (i = 0; i < LENGTH; i = i + 1) begin : g_cell
            reg [W-1:0] held;
            wire wins = offered[i] > held;

            always @(posedge clk)
                if (rst)
                    held <= {W{1'b0}};
                else if (pop)
                    held <= kept[i+1];
                else if (wins)
                    held <= offered[i];

            assign offered[i+1] = wins ? held : offered[i];
            assign kept[i] = held;
        end
    endgenerate
endmodule
