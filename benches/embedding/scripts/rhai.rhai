fn next(n) { n + 1 }
fn ask(n) { host(n) }
fn fib(n) { if n < 2 { n } else { fib(n - 1) + fib(n - 2) } }

fn squares(n) {
    let numbers = [];
    for number in 1..=n { numbers.push(number); }
    numbers.filter(|x| x % 2 == 0).map(|x| x * x).reduce(|sum, x| sum + x, 0)
}

fn price(order) {
    let total = 0;
    for item in order.items { total += item.cents * item.count; }
    if order.country == "NO" && total > 1000 { total - 100 } else { total }
}
