; dialect: common
; Compresses text by LZW and then by Huffman's code, and expands it again.
; input: 25
; small: 1
(defstruct node weight symbol left right)

(defun growing (type) (make-array 16 :element-type type :adjustable t :fill-pointer 0))

(defun sample-text (seed)
  (let ((words #("the" "quick" "list" "of" "atoms" "is" "evaluated" "and" "its" "value" "printed" "again"))
        (text (growing 'character)))
    (loop repeat 15000
          do (setf seed (mod (+ (* seed 1103515245) 12345) 2147483648))
             (loop for char across (elt words (mod (ash seed -12) (length words))) do (vector-push-extend char text))
             (vector-push-extend #\Space text))
    text))

(defun lzw (text)
  (let ((codes (make-hash-table :test #'equal)) (prefix (char-code (char text 0))) (output '()))
    (loop for index from 1 below (length text)
          for key = (cons prefix (char text index))
          do (multiple-value-bind (code found) (gethash key codes)
               (cond (found (setf prefix code))
                     (t (push prefix output)
                        (when (< (hash-table-count codes) 1500)
                          (setf (gethash key codes) (+ 256 (hash-table-count codes))))
                        (setf prefix (char-code (cdr key)))))))
    (nreverse (cons prefix output))))

(defun unlzw (codes)
  (let ((entries (growing t)) (previous nil))
    (dotimes (code 256) (vector-push-extend (string (code-char code)) entries))
    (with-output-to-string (out)
      (dolist (code codes)
        (let ((entry (if (< code (length entries))
                         (aref entries code)
                         (concatenate 'string previous (subseq previous 0 1)))))
          (when (and previous (< (length entries) 1756))
            (vector-push-extend (concatenate 'string previous (subseq entry 0 1)) entries))
          (write-string entry out)
          (setf previous entry))))))

(defun huffman-tree (symbols)
  (let ((counts (make-hash-table)))
    (dolist (symbol symbols) (incf (gethash symbol counts 0)))
    (let* ((leaves (loop for symbol being the hash-keys of counts using (hash-value count)
                         collect (make-node :weight count :symbol symbol)))
           (nodes (stable-sort (sort leaves #'< :key #'node-symbol) #'< :key #'node-weight)))
      (loop while (rest nodes)
            do (let* ((left (pop nodes)) (right (pop nodes))
                      (parent (make-node :weight (+ (node-weight left) (node-weight right)) :left left :right right)))
                 (setf nodes (merge 'list nodes (list parent) #'< :key #'node-weight))))
      (first nodes))))

(defun encode (symbols tree)
  (let ((paths (make-hash-table)) (bits (growing 'bit)))
    (labels ((walk (node path)
               (cond ((node-symbol node) (setf (gethash (node-symbol node) paths) (reverse path)))
                     (t (walk (node-left node) (cons 0 path))
                        (walk (node-right node) (cons 1 path))))))
      (walk tree '()))
    (dolist (symbol symbols bits)
      (dolist (bit (gethash symbol paths)) (vector-push-extend bit bits)))))

(defun decode (bits tree)
  (loop with node = tree
        for bit across bits
        do (setf node (if (zerop bit) (node-left node) (node-right node)))
        when (node-symbol node) collect it and do (setf node tree)))

(defun main (n)
  (loop for seed from 1 to n
        for text = (sample-text seed)
        for codes = (lzw text)
        for tree = (huffman-tree codes)
        for bits = (encode codes tree)
        do (assert (string= text (unlzw (decode bits tree))))
        sum (length bits)))
(format t "~a~%" (main (read)))
