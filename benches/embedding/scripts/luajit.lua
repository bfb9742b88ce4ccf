local jobs = {}

function jobs.next(n) return n + 1 end
function jobs.ask(n) return host(n) end

local function fib(n) if n < 2 then return n else return fib(n - 1) + fib(n - 2) end end
jobs.fib = fib

function jobs.squares(n)
  local numbers, evens, squares, sum = {}, {}, {}, 0
  for number = 1, n do numbers[number] = number end
  for _, x in ipairs(numbers) do if x % 2 == 0 then evens[#evens + 1] = x end end
  for index, x in ipairs(evens) do squares[index] = x * x end
  for _, x in ipairs(squares) do sum = sum + x end
  return sum
end

function jobs.price(order)
  local total = 0
  for _, item in ipairs(order.items) do total = total + item.cents * item.count end
  if order.country == "NO" and total > 1000 then return total - 100 else return total end
end

return jobs
