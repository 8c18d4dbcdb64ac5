// Try: press Ctrl+. on `count == LAST` and choose "Precompute".
// The comparison decides what all 32 bits do next; kept in a register of its own, it is ready when the cycle starts.
module wide_counter #(parameter [31:0] LAST = 32'd2_999_999_999) (
    input  wire        clk,
    input  wire        rst,
    input  wire        ce,
    output reg  [31:0] count,
    output reg  [15:0] laps
);
    wire wraps = count == LAST;

    always @(posedge clk)
        if (rst) begin
            count <= 0;
            laps  <= 0;
        end else if (ce) begin
            if (wraps) begin
                count <= 0;
                laps  <= laps + 1'b1;
            end else begin
                count <= count + 1'b1;
            end
        end
endmodule
