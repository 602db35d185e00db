package com.example;

import static org.junit.jupiter.api.Assertions.assertEquals;

import org.junit.jupiter.api.Test;

class AppTest {
    @Test
    void aJobRunsInsideATest() {
        assertEquals(14, App.sumOfSquares());
    }
}
